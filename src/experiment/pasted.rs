//! Mends TOML that was pasted from a page, a chat or a word processor.
//!
//! Valid TOML is never touched, nor are comments and proper strings, and each line keeps its number.

use std::collections::BTreeSet;

const DOUBLE_QUOTES: &str = "\"“”„‟″«»＂";
const SINGLE_QUOTES: &str = "'‘’‚‛′＇";

/// The mended text, and what was done in words; `None` if it needs nothing, or nothing is known to help.
pub fn mend(text: &str) -> Option<(String, String)> {
    if toml::de::DeTable::parse(text).is_ok() {
        return None;
    }
    let mut mender = Mender::default();
    if text.contains('\r') {
        mender.repairs.insert("carriage returns");
    }
    // A second conversion to Windows line endings leaves a carriage return before each.
    mender.scan(&text.replace("\r\n", "\n").replace('\r', "\n"));
    let Mender { mended, repairs, prose, .. } = mender;
    let mut note = format!("mended {}", Vec::from_iter(repairs.iter().copied()).join(", "));
    if !prose.is_empty() {
        let lines: Vec<String> = prose.iter().map(usize::to_string).collect();
        note += &format!("; left out what is not in its TOML block, on lines {}", lines.join(", "));
    }
    (!repairs.is_empty()).then_some((mended, note))
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Block {
    /// The text has no opening fence.
    #[default]
    Unfenced,
    Outside,
    Toml,
    OtherLanguage,
}

#[derive(Default)]
struct Mender {
    mended: String,
    repairs: BTreeSet<&'static str>,
    /// The lines that were left out.
    prose: Vec<usize>,
    block: Block,
    /// Whether some block is marked as TOML. If none is, a block may have any mark.
    has_toml_block: bool,
    /// The brackets that are open.
    depth: usize,
}

impl Mender {
    fn scan(&mut self, text: &str) {
        let fences: Vec<String> = text.lines().filter_map(fence_language).collect();
        self.has_toml_block = fences.iter().any(|language| language == "toml");
        // A lone bare fence is the end of a block whose start was not copied, or the reverse.
        if fences.len() > 1 || fences.iter().any(|language| !language.is_empty()) {
            self.block = Block::Outside;
        }
        let (mut rest, mut line_number) = (text, 1);
        while !rest.is_empty() {
            let line = rest.split('\n').next().unwrap_or(rest);
            let mut after = if self.leaves_out(line, line_number) { &rest[line.len()..] } else { rest };
            while let Some(character) = after.chars().next() {
                after = &after[self.token(character, after)..];
                if character == '\n' {
                    break;
                }
            }
            line_number += rest[..rest.len() - after.len()].matches('\n').count();
            rest = after;
        }
    }

    fn leaves_out(&mut self, line: &str, number: usize) -> bool {
        if let Some(language) = fence_language(line) {
            self.repairs.insert("a Markdown fence");
            self.block = match self.block {
                Block::Unfenced => Block::Unfenced,
                Block::Toml | Block::OtherLanguage => Block::Outside,
                Block::Outside if self.has_toml_block && !["toml", ""].contains(&&*language) => {
                    Block::OtherLanguage
                }
                Block::Outside => Block::Toml,
            };
            return true;
        }
        let line: String = line.chars().filter_map(plain).collect();
        let is_key = |key: &str| key.trim().chars().all(|c| c.is_alphanumeric() || "_-.\"'".contains(c));
        // Settings that somebody typed beside the block are not dropped.
        let is_toml = self.depth > 0
            || line.trim_start().starts_with(['[', '#'])
            || line.split_once('=').is_some_and(|(key, _)| is_key(key));
        let is_prose = self.block == Block::OtherLanguage || (self.block == Block::Outside && !is_toml);
        if is_prose && !line.trim().is_empty() {
            self.prose.push(number);
        }
        is_prose
    }

    /// Copies the comment, string or character with which `text` begins, and returns its length.
    fn token(&mut self, first: char, text: &str) -> usize {
        let line = text.split_inclusive('\n').next().filter(|_| first == '#');
        if let Some(comment) = line.map(|line| line.trim_end_matches('\n')) {
            self.mended += comment;
            return comment.len();
        }
        let quotes = [DOUBLE_QUOTES, SINGLE_QUOTES].into_iter().find(|quotes| quotes.contains(first));
        if let Some(length) = quotes.and_then(|quotes| self.string(quotes, text)) {
            return length;
        }
        let character = plain(first);
        match character {
            Some('[' | '{') => self.depth += 1,
            Some(']' | '}') => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        if character != Some(first) {
            let is_blank = character.is_none_or(char::is_whitespace);
            self.repairs.insert(if is_blank { "no-break or invisible spaces" } else { "typographic signs" });
        }
        self.mended.extend(character);
        first.len_utf8()
    }

    /// Copies the string with which `text` begins, if it has an end.
    fn string(&mut self, quotes: &str, text: &str) -> Option<usize> {
        let straight = &quotes[..1];
        let count = if after_quotes(text, quotes, 3).is_some() { 3 } else { 1 };
        let body = after_quotes(text, quotes, count)?;
        let end = |closers: &str| {
            let mut is_escaped = false;
            let mut inside =
                body.char_indices().take_while(|&(_, character)| count == 3 || character != '\n');
            inside.find_map(|(at, character)| {
                let was_escaped = is_escaped;
                is_escaped = !was_escaped && character == '\\' && straight == "\"";
                let after = after_quotes(&body[at..], closers, count).filter(|_| !was_escaped)?;
                // An apostrophe is followed by more words, and a closing quote by punctuation.
                let next = after.chars().filter_map(plain).find(|next| !" \t".contains(*next));
                let is_end = next.is_none_or(|next| "\n,]}#=.".contains(next));
                // In a proper string of one line, the first quote is the last.
                (is_end || (count == 1 && closers == straight)).then_some((at, after.len(), is_end))
            })
        };
        if let Some((_, left, true)) = end(straight).filter(|_| text.starts_with(&straight.repeat(count))) {
            self.mended += &text[..text.len() - left];
            return Some(text.len() - left);
        }
        let (length, left, _) = end(quotes)?;
        let (fence, inside) = (straight.repeat(count), body[..length].replace('\u{a0}', " "));
        let mended = format!("{fence}{inside}{fence}");
        if mended != text[..text.len() - left] {
            self.repairs.insert("curly quotes");
        }
        self.mended += &mended;
        Some(text.len() - left)
    }
}

/// What follows `count` of the quotes, if `text` begins with so many.
fn after_quotes<'a>(text: &'a str, quotes: &str, count: usize) -> Option<&'a str> {
    (0..count).try_fold(text, |text, _| text.strip_prefix(|character| quotes.contains(character)))
}

/// The first word after the fence, if the line is one.
fn fence_language(line: &str) -> Option<String> {
    let line: String = line.chars().filter_map(plain).collect();
    let rest = ["```", "~~~"].iter().find_map(|fence| line.trim_start().strip_prefix(fence))?;
    Some(rest.trim_start_matches(['`', '~']).split_whitespace().next().unwrap_or("").to_lowercase())
}

/// The character that was meant, outside strings; `None` for one that cannot be seen.
fn plain(character: char) -> Option<char> {
    match character {
        '\0'
        | '\u{1a}'
        | '\u{ad}'
        | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'
        | '\u{feff}' => None,
        '\n' | '\t' => Some(character),
        '\u{85}' | '\u{2028}' | '\u{2029}' => Some('\n'),
        '\u{2010}'..='\u{2013}' | '−' => Some('-'),
        // The full-width forms of ASCII.
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(character) - 0xfee0),
        _ if character.is_whitespace() => Some(' '),
        _ => Some(character),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::mend;

    #[test]
    fn pasted_text_is_mended_line_for_line() {
        for (pasted, meant) in [
            ("```toml\na\u{a0}=\u{202f}“x”\u{200b}\n```", "\na = \"x\"\n"),
            (
                "Try this:\n~~~toml\na = 1\n~~~\nb = [\n2]\n```sh\nc=3\n```\n",
                "\n\na = 1\n\nb = [\n2]\n\n\n\n",
            ),
            ("a = 1\n```", "a = 1\n"),
            ("a = [“x”, \"y”, „z“, \"w\"]", r#"a = ["x", "y", "z", "w"]"#),
            ("a = ‘Bayes’s rule’ # “so”\u{a0}", "a = 'Bayes’s rule' # “so”\u{a0}"),
            ("a = “the “best” one”", "a = \"the “best” one\""),
            ("a ＝ −1.5e–3\rb = “”", "a = -1.5e-3\nb = \"\""),
            ("a = “““x\ny”””", "a = \"\"\"x\ny\"\"\""),
        ] {
            assert_eq!(mend(pasted).unwrap().0, meant);
        }
    }

    #[test]
    fn valid_files_and_proper_strings_are_left_alone() {
        let valid = "a = \"“x”, \u{a0}−\\\"\"\nb = '''\n```toml\n‘y’\n'''\nc = 'C:\\'\n";
        assert_eq!(mend(valid), None);
        assert_eq!(mend(&format!("{valid}d\u{a0}= 1")).unwrap().0, format!("{valid}d = 1"));
        assert_eq!(mend("a = \"open"), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn any_text_keeps_its_lines(text in "([a=#\\[\\]\\\\ \n\"'“”‘’\u{a0}\u{200b}é]|```|\"\"\"){0,40}") {
            if let Some((mended, _)) = mend(&text) {
                prop_assert_eq!(mended.matches('\n').count(), text.matches('\n').count());
            }
        }
    }
}
