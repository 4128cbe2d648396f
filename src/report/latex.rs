//! Keeps users' text as text in LaTeX, in any script, with no package but booktabs.
//!
//! A table is input into somebody else's document, so it cannot load a font encoding. Greek is set
//! in maths, and Cyrillic in the AMS font that every distribution has.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Symbols, each followed by its name in maths mode.
const MATHS: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda \
    μ mu ν nu ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ phi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta \
    Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega ≤ leq ≥ geq ≠ neq ≈ approx ∞ infty √ surd ∝ propto \
    ∈ in → to ∫ int ∑ sum ∼ sim ς varsigma Υ Upsilon ϑ vartheta ϕ phi ϵ epsilon ϱ varrho ← leftarrow \
    ∂ partial ∇ nabla ∏ prod ≡ equiv ⊥ perp ∩ cap ∪ cup ⊂ subset ⋅ cdot ℓ ell ′ prime ∆ Delta";
/// Greek letters that TeX lacks because they look like Latin ones, each followed by that letter.
const LOOKALIKES: &str = "Α A Β B Ε E Ζ Z Η H Ι I Κ K Μ M Ν N Ο O Ρ P Τ T Χ X";
/// Combining marks, with their accents in text and in maths.
const ACCENTS: [(char, &str, &str); 14] = [
    ('\u{300}', "`", "grave"),
    ('\u{301}', "'", "acute"),
    ('\u{302}', "^", "hat"),
    ('\u{303}', "~", "tilde"),
    ('\u{304}', "=", "bar"),
    ('\u{306}', "u", "breve"),
    ('\u{307}', ".", "dot"),
    ('\u{308}', "\"", "ddot"),
    ('\u{30a}', "r", "mathring"),
    ('\u{30b}', "H", "ddot"),
    ('\u{30c}', "v", "check"),
    ('\u{323}', "d", ""),
    ('\u{326}', "textcommabelow", ""),
    ('\u{327}', "c", ""),
];
/// The letters of the font wncyr10, from the slots at which their runs begin.
const CYRILLIC: [(usize, &str); 5] = [
    (0, "ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя"),
    (65, "АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ"),
    (94, "ЬЪ"),
    (97, "абцдефгхијклмнопчрстувщшыз"),
    (125, "№ьъ"),
];
/// What LaTeX reads as it is, beside ASCII and the accented letters of Latin-1.
const NATIVE: &str = "\u{a0}¡¢£¥§©ª¬®°±µ¶·º¼½¾¿Æ×Øßæ÷øıŁłŒœ–—‘’“”†‡•…‰€™";
/// What it reads only in the T1 encoding.
const NEEDS_T1: &str = "«»‹›„‚ÐðÞþĐđŊŋĄąĘęĮįŲų";

const CYRILLIC_MACRO: &str =
    r"\providecommand\CyrillicSlot[1]{{\font\CyrillicFont=wncyr10 at\fontdimen6\font\CyrillicFont\char#1}}";
const UNICODE_MACRO: &str = "% XeLaTeX and LuaLaTeX set the second argument if the font has its letters; otherwise the third is set.\n\
    \\providecommand\\UnicodeOr[3]{\\ifdefined\\Umathchar\\iffontchar\\font\"#1 #2\\else#3\\fi\\else#3\\fi}";

/// The macros that escaped text uses, if any.
pub fn definitions(escaped: &str) -> String {
    let macros = [(r"\UnicodeOr{", UNICODE_MACRO), (r"\CyrillicSlot{", CYRILLIC_MACRO)];
    macros.iter().filter(|(call, _)| escaped.contains(call)).map(|(_, text)| format!("{text}%\n")).collect()
}

pub fn latex(text: &str) -> String {
    // A letter stays with the marks that have no composed form, as in θ̂.
    let characters: Vec<char> = text.nfc().collect();
    let letters: Vec<&[char]> = characters.chunk_by(|_, next| is_combining_mark(*next)).collect();
    let escape = |(at, letter): (usize, &&[char])| {
        let is_minus = **letter == ['-']
            && (at == 0 || " (e".contains(letters[at - 1][0]))
            && letters.get(at + 1).is_some_and(|next| next[0].is_ascii_digit());
        if is_minus { Some("$-$".to_owned()) } else { in_any_engine(letter) }
    };
    let escaped: Vec<(&[char], Option<String>)> =
        letters.iter().copied().zip(letters.iter().enumerate().map(escape)).collect();
    let word = |run: &[(&[char], Option<String>)]| match &run[0] {
        (_, Some(text)) => text.clone(),
        (first, None) => {
            let original: String = run.iter().flat_map(|(letter, _)| *letter).collect();
            let substitute: String = run.iter().map(|(letter, _)| in_pdflatex(letter)).collect();
            format!(r"\UnicodeOr{{{:04X}}}{{{original}}}{{{substitute}}}", u32::from(first[0]))
        }
    };
    escaped.chunk_by(|a, b| a.1.is_none() && b.1.is_none()).map(word).collect()
}

fn following(table: &'static str, symbol: char) -> Option<&'static str> {
    table.split_whitespace().skip_while(|word| !word.starts_with(symbol)).nth(1)
}

/// A letter with its marks, if one spelling serves every engine.
fn in_any_engine(letter: &[char]) -> Option<String> {
    if let Some(text) = unaccented(letter[0]).filter(|_| letter.len() == 1) {
        return Some(text);
    }
    let mut parts = letter.iter().copied().nfd();
    let base = parts.next()?;
    // Never pass on a sign that TeX would obey, whatever marks it bears.
    if base.is_ascii() && !base.is_ascii_alphabetic() {
        return unaccented(base);
    }
    // TeX can put a mark under an accented letter, but no accent over one with a mark under it.
    let mut marks: Vec<char> = parts.collect();
    marks.sort_by_key(|&mark| mark > '\u{30c}');
    marks.into_iter().try_fold(unaccented(base)?, |text, mark| {
        let (_, in_text, in_maths) = ACCENTS.iter().find(|accent| accent.0 == mark)?;
        match text.strip_prefix('$').and_then(|text| text.strip_suffix('$')) {
            Some(symbol) => (!in_maths.is_empty()).then(|| format!(r"$\{in_maths}{{{symbol}}}$")),
            None => Some(format!(r"\{in_text}{{{text}}}")),
        }
    })
}

fn unaccented(character: char) -> Option<String> {
    let position_in = |set: &str| set.chars().position(|member| member == character);
    Some(match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '<' | '>' | '|' => format!("${character}$"),
        // After the end of a row, these would be read as its options.
        '[' | ']' | '*' => format!("{{{character}}}"),
        '−' => "$-$".to_owned(),
        'ο' => "$o$".to_owned(),
        _ if NATIVE.contains(character) => character.to_string(),
        _ if character.is_control() || character.is_whitespace() => " ".to_owned(),
        ' '..='~' => character.to_string(),
        'À'..='ÿ' if !NEEDS_T1.contains(character) => character.to_string(),
        _ => (position_in("₀₁₂₃₄₅₆₇₈₉").map(|digit| format!("$_{digit}$")))
            .or_else(|| position_in("⁰¹²³⁴⁵⁶⁷⁸⁹").map(|digit| format!("$^{digit}$")))
            .or_else(|| following(MATHS, character).map(|name| format!("$\\{name}$")))
            .or_else(|| following(LOOKALIKES, character).map(|latin| format!(r"$\mathrm{{{latin}}}$")))?,
    })
}

/// The nearest that pdfLaTeX can set: at worst, the letter's code points.
fn in_pdflatex(letter: &[char]) -> String {
    let cyrillic = |character: char| {
        let slot = |(first, run): &(usize, &str)| Some(first + run.chars().position(|c| c == character)?);
        CYRILLIC.iter().find_map(slot).map(|slot| format!(r"\CyrillicSlot{{{slot}}}"))
    };
    let accented = || match letter.iter().copied().nfd().collect::<Vec<_>>()[..] {
        ['і', '\u{308}'] => Some(r#"\"{\i}"#.to_owned()),
        [base, mark] => {
            let (_, accent, _) = ACCENTS[..11].iter().find(|accent| accent.0 == mark)?;
            // An accent's own box is centred over the letter, since `\accent` cannot change font midway.
            let lift = if base.is_uppercase() { ".55ex" } else { "0pt" };
            Some(format!(
                r"{{\ooalign{{\hfil\raisebox{{{lift}}}{{\{accent}{{}}}}\hfil\crcr{}}}}}",
                cyrillic(base)?
            ))
        }
        _ => None,
    };
    let whole = match *letter {
        [character] if NEEDS_T1.contains(character) => {
            Some(format!(r"{{\fontencoding{{T1}}\selectfont {character}}}"))
        }
        // The font has no upturn, and Ukrainian was long printed without it.
        ['Ґ'] => cyrillic('Г'),
        ['ґ'] => cyrillic('г'),
        [character] => cyrillic(character),
        _ => None,
    };
    let code_points =
        || letter.iter().map(|&part| format!("{{[}}U+{:04X}{{]}}", u32::from(part))).collect::<String>();
    whole.or_else(accented).unwrap_or_else(|| match *letter {
        // LaTeX knows some of these signs and ligatures, and a document may declare more.
        [sign @ ('\u{2000}'..='\u{27ff}' | '\u{fb00}'..='\u{fb06}')] => {
            format!(r"\ifcsname u8:\detokenize{{{sign}}}\endcsname {sign}\else{}\fi{{}}", code_points())
        }
        _ => code_points(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_stays_text() {
        assert_eq!(latex(r"[5%] \input{x}_α -2"), r"{[}5\%{]} \textbackslash{}input\{x\}\_$\alpha$ $-$2");
        assert_eq!(latex("\\\u{20dd}}\u{301}"), r"\textbackslash{}\}");
    }

    #[test]
    fn every_script_has_a_spelling_for_pdflatex() {
        assert_eq!(latex("Όςθ\u{302} č"), r"$\acute{\mathrm{O}}$$\varsigma$$\hat{\theta}$ \v{c}");
        assert_eq!(latex("Да"), r"\UnicodeOr{0414}{Да}{\CyrillicSlot{68}\CyrillicSlot{97}}");
        assert_eq!(latex("中"), r"\UnicodeOr{4E2D}{中}{{[}U+4E2D{]}}");
        assert_eq!(definitions(&latex(r"α é \UnicodeOr{")), "");
    }
}
