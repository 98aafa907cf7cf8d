-- Uses `unsnarl lsp` through Neovim's own client: types an import that makes a crash, and applies the first code action.
--
--     UNSNARL=target/debug/unsnarl nvim --headless --clean -c 'luafile tests/editor/neovim.lua'

local function main()
  local binary, root = vim.fn.fnamemodify(assert(os.getenv('UNSNARL')), ':p'), vim.fn.tempname()
  vim.fn.mkdir(root .. '/src', 'p')
  for path, lines in pairs({
    ['package.json'] = { '{ "type": "module", "main": "src/main.js" }' },
    ['src/main.js'] = { "import { load } from './truck.js';", '', 'console.log(load());' },
    ['src/truck.js'] = { "import { crate } from './crate.js';", '', 'export const LIMIT = 300;', '', 'export const load = () => crate.limit;' },
    ['src/crate.js'] = { "export const crate = { mark: '📦', limit: 1 };" },
  }) do
    vim.fn.writefile(lines, root .. '/' .. path)
  end
  local function start()
    return vim.fn.system({ 'node', root .. '/src/main.js' })
  end
  local function wait_for(what, holds)
    assert(vim.wait(30000, holds, 20), 'no ' .. what)
  end

  vim.cmd('edit ' .. root .. '/src/crate.js')
  local client = vim.lsp.start_client({ name = 'unsnarl', cmd = { binary, 'lsp' }, root_dir = root })
  vim.lsp.buf_attach_client(0, client)
  wait_for('server', function() return vim.lsp.get_client_by_id(client) ~= nil and vim.lsp.get_client_by_id(client).initialized end)

  vim.cmd("normal! Oimport { LIMIT } from './truck.js';")
  vim.cmd('%s/limit: 1/limit: LIMIT/')
  local function errors()
    return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
  end
  wait_for('diagnostic', function() return #errors() == 1 end)
  local found = errors()[1]
  assert(found.message:find("Cannot access 'LIMIT' before initialization", 1, true), found.message)
  assert(vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col) == 'LIMIT', 'the diagnostic is misplaced')
  vim.cmd('write')
  assert(start():find("Cannot access 'LIMIT'", 1, true), 'the program should crash')

  local is_chosen = false
  vim.ui.select = function(items, _, choose)
    choose(items[1])
    is_chosen = true
  end
  vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
  vim.lsp.buf.code_action()
  wait_for('code action', function() return is_chosen end)
  vim.cmd('wall')
  assert(start() == '300\n', start())
  assert(vim.fn.filereadable(root .. '/src/limit.js') == 1, 'there is no new file')
  wait_for('end of the diagnostics', function() return #vim.diagnostic.get() == 0 end)
end

local is_ok, problem = pcall(main)
io.stdout:write(is_ok and '\nok   neovim\n' or '\nFAIL neovim: ' .. tostring(problem) .. '\n')
vim.cmd(is_ok and 'qall!' or 'cquit')
