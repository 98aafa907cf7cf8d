// Rewrites a source file so that it looks different and means the same.
import ts from 'typescript';

/** Some of these would mislead whatever searches the text for code. */
const COMMENTS = ['/* note */', '/* this, await */', '/* a.b = (c) */', '/* [1]; { "x" } */', "/* it's => typeof <T> */"];

const isRequire = (node) => ts.isCallExpression(node) && (node.expression.getText() === 'require' || node.expression.kind === ts.SyntaxKind.ImportKeyword);

/** An import in any spelling: a declaration, a re-export, or a statement that only binds or makes a `require`. */
function isImport(node) {
  const loads = (value) => value && (isRequire(value) || (ts.isPropertyAccessExpression(value) && loads(value.expression)));
  if (ts.isVariableStatement(node)) return node.declarationList.declarations.every(({ initializer }) => loads(initializer));
  if (ts.isExpressionStatement(node)) return loads(node.expression);
  return ts.isImportDeclaration(node) || ts.isImportEqualsDeclaration(node) || (ts.isExportDeclaration(node) && node.moduleSpecifier);
}

/** Node finds the names that CommonJS exports by their spelling, so there the form is part of the meaning. */
const isExportTarget = (node) => /^(module\.)?exports\b[\w.]*$|^module$/.test(node.getText());

/** The nodes of `file` down to its tokens, without those under one that `isSkipped`. */
function* nodesIn(node, isSkipped) {
  if (ts.isJSDoc(node) || isSkipped(node)) return;
  yield node;
  for (const child of node.getChildren()) yield* nodesIn(child, isSkipped);
}

const isFixed = (node) => isImport(node) || isRequire(node) || ts.isJsxElement(node) || ts.isJsxSelfClosingElement(node) || ts.isJsxFragment(node);
const tokensIn = (file) => [...nodesIn(file, isFixed)].filter((node) => ts.isToken(node) && node.getWidth());
const insertion = (at, text) => ({ start: at, end: at, text });

function lineBreaks(file) {
  const { DotToken, QuestionDotToken, OpenParenToken, OpenBracketToken, CommaToken, EqualsToken } = ts.SyntaxKind;
  return tokensIn(file).flatMap((token) => {
    if ([DotToken, QuestionDotToken].includes(token.kind)) return [[insertion(token.getStart(), '\n    ')]];
    const isOpen = [OpenParenToken, OpenBracketToken, CommaToken, EqualsToken].includes(token.kind);
    return isOpen && file.text[token.end] !== '\n' ? [[insertion(token.end, '\n    ')]] : [];
  });
}

function quotes(file) {
  const strings = [...nodesIn(file, ts.isJsxAttribute)].filter((node) => ts.isStringLiteral(node) && !/['"\\]/.test(node.getText().slice(1, -1)));
  return strings.map((node) => {
    const quote = node.getText()[0] === "'" ? '"' : "'";
    return [{ start: node.getStart(), end: node.end, text: quote + node.text + quote }];
  });
}

function comments(file, random) {
  // One before a statement or a member would be its leading comment, which a fix rightly treats as such.
  const isInside = (token) => !/^\s*$/.test(file.text.slice(file.text.lastIndexOf('\n', token.getStart()) + 1, token.getStart()));
  return tokensIn(file).filter(isInside).map((token) => [insertion(token.getStart(), ` ${random.pick(COMMENTS)} `)]);
}

const isArgument = (node) => (ts.isCallExpression(node.parent) || ts.isNewExpression(node.parent)) && node.parent.arguments?.includes(node) && !ts.isSpreadElement(node);
const isReceiver = (node) => (ts.isPropertyAccessExpression(node.parent) || ts.isElementAccessExpression(node.parent)) && node.parent.expression === node;

function isValue(node) {
  const { parent } = node;
  if (ts.isVariableDeclaration(parent) || ts.isPropertyDeclaration(parent) || ts.isPropertyAssignment(parent)) return parent.initializer === node;
  if (ts.isBinaryExpression(parent)) return parent.right === node && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken && !isExportTarget(parent.left);
  return (ts.isReturnStatement(parent) || ts.isExportAssignment(parent)) && parent.expression === node;
}

function canWrap(node) {
  // Brackets would end a chain early, or stand where only a dotted name may.
  if (node.kind === ts.SyntaxKind.SuperKeyword || ts.isOptionalChain(node) || isExportTarget(node)) return false;
  const isName = (outer) => ts.isPropertyAccessExpression(outer) || (ts.isCallExpression(outer) && !isArgument(node));
  const holder = ts.findAncestor(node.parent, (outer) => !isName(outer));
  return !ts.isDecorator(holder) && !ts.isEnumMember(holder) && !ts.isPartOfTypeNode(holder) && !ts.isComputedPropertyName(holder);
}

/** A bracket at the start of a statement would call the line above, if that has no semicolon. */
function joinsLineAbove(file, node) {
  const statement = ts.findAncestor(node, ts.isExpressionStatement);
  return statement?.getStart() === node.getStart() && statement.pos > 0 && !/[;{]/.test(file.text[statement.pos - 1]);
}

function wrappings(file, isWanted, wrap) {
  const isCandidate = (node) => node.parent && ts.isExpression(node) && isWanted(node) && canWrap(node) && !joinsLineAbove(file, node);
  return [...nodesIn(file, isFixed)].filter(isCandidate).map((node) => {
    const [open, close] = wrap(node);
    return [insertion(node.getStart(), open), insertion(node.end, close)];
  });
}

const brackets = (file) => wrappings(file, (node) => isArgument(node) || isReceiver(node) || isValue(node), () => ['(', ')']);

function casts(file, random) {
  if (!/\.[cm]?tsx?$/.test(file.fileName)) return [];
  return wrappings(file, (node) => isArgument(node) || isReceiver(node), (node) => {
    const cast = random.pick([' as any', ' as any', ' satisfies unknown', ' as unknown as any']);
    return ts.isLeftHandSideExpression(node) ? ['(', `${cast})`] : ['((', `)${cast})`];
  });
}

/** Each kind lists the tweaks that it could make to a file. A tweak is a list of edits, and any of one kind go together. */
export const KINDS = { 'line breaks': lineBreaks, quotes, comments, brackets, casts };

export const isSource = (path) => /\.[cm]?[jt]sx?$/.test(path) && !/\.d\.[cm]?ts$|node_modules\//.test(path);

/** As a module even without imports, or `await (a)` would be a call. */
const AS_MODULE = { languageVersion: ts.ScriptTarget.Latest, setExternalModuleIndicator: (file) => (file.externalModuleIndicator = true) };
const parse = (path, text) => ts.createSourceFile(path, text, AS_MODULE, true);

export const tweaksOf = (kind, path, text, random) => KINDS[kind](parse(path, text), random);

/** Throws if the result is another program, so that a slip here is not laid at unsnarl's door. */
export function tweaked(path, text, tweaks) {
  // Of the brackets that close at one place, the inner one was listed last and has to come first.
  const edits = [...tweaks.toReversed().flatMap((tweak) => tweak.slice(1)), ...tweaks.map(([first]) => first)].toSorted((a, b) => a.start - b.start);
  const result = edits.reduceRight((rest, { start, end, text: added }) => rest.slice(0, start) + added + rest.slice(end), text);
  const [before, after] = [parse(path, text), parse(path, result)];
  if (after.parseDiagnostics.length > before.parseDiagnostics.length || skeleton(after) !== skeleton(before)) throw new Error(`This variant of ${path} means something else:\n${result}`);
  return result;
}

/** The tree without brackets, casts or layout. */
function skeleton(node) {
  if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node) || ts.isSatisfiesExpression(node)) return skeleton(node.expression);
  const children = [];
  // After a top-level `await`, TypeScript may read a semicolon twice.
  node.forEachChild((child) => void (ts.isEmptyStatement(child) || children.push(skeleton(child))));
  return `${node.kind}(${children.length ? children : (node.text ?? '')})`;
}
