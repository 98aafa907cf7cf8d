//! Refuses a file that nests deeply enough to overflow the stack, before the parser meets it.

/// Parsing recurses once for each level of nesting, so every thread that parses needs this much stack.
pub const STACK_BYTES: usize = 512 << 20;
const MAX_BRACKET_DEPTH: usize = 5_000;
/// Operators nest without brackets: `!!!x`, `a + b + c`, `a => b => c`.
const MAX_OPERATOR_CHAIN: usize = 100_000;

/// The error is an offset and a cause.
pub fn check(bytes: &[u8]) -> Result<(), (u32, String)> {
    if is_plainly_shallow(bytes) {
        return Ok(());
    }
    let too_deep = |at: usize, cause: String| Err((at as u32, cause));
    let (mut depth, mut chain, mut quote) = (0_usize, 0, None);
    let mut comment_end = 0;
    for (at, &byte) in bytes.iter().enumerate() {
        if at < comment_end {
            continue;
        }
        // Strings are followed only within a line, so that a stray quote in a comment or regex misleads no further.
        match (byte, quote) {
            (b'\n', _) => quote = None,
            (b'"' | b'\'', None) => quote = Some(byte),
            (_, Some(open)) if open == byte && bytes[at - 1] != b'\\' => quote = None,
            (b'/', None) if let Some(&kind @ (b'/' | b'*')) = bytes.get(at + 1) => {
                let closer: &[u8] = if kind == b'/' { b"\n" } else { b"*/" };
                comment_end = memchr::memmem::find(&bytes[at..], closer).map_or(bytes.len(), |length| at + length);
            }
            // `new`, `typeof` and the like are operators too.
            (b' ', None) if at > 0 && bytes[at - 1].is_ascii_lowercase() => chain += 1,
            (b'(' | b'[' | b'{', None) => depth += 1,
            (b')' | b']' | b'}', None) => depth = depth.saturating_sub(1),
            (b';' | b',', None) => chain = 0,
            (b'!' | b'~' | b'+' | b'-' | b'.' | b'?' | b'=' | b'<' | b'&' | b'|', None) => chain += 1,
            _ => continue,
        }
        if depth > MAX_BRACKET_DEPTH {
            return too_deep(at, format!("brackets nest deeper than the limit of {MAX_BRACKET_DEPTH}"));
        }
        if chain > MAX_OPERATOR_CHAIN {
            return too_deep(at, format!("operators nest deeper than the limit of {MAX_OPERATOR_CHAIN}"));
        }
    }
    Ok(())
}

/// Clears nearly every file many times faster than following it byte by byte, since counting can be vectorised.
fn is_plainly_shallow(bytes: &[u8]) -> bool {
    const CHUNK: usize = 224;
    if bytes.len() <= MAX_BRACKET_DEPTH {
        return true;
    }
    let mut depth = 0_usize;
    let has_shallow_brackets = bytes.chunks(CHUNK).all(|chunk| {
        // Square and curly brackets differ in one bit.
        let count = |round: u8, other: u8| {
            chunk.iter().map(|&byte| u8::from(byte == round) | u8::from(byte | 0x20 == other)).sum::<u8>()
        };
        depth = (depth + usize::from(count(b'(', b'{'))).saturating_sub(count(b')', b'}').into());
        depth + CHUNK <= MAX_BRACKET_DEPTH
    });
    let has_break = |stretch: &[u8]| memchr::memchr2(b';', b',', stretch).is_some();
    has_shallow_brackets && bytes.chunks_exact(MAX_OPERATOR_CHAIN / 2).all(has_break)
}
