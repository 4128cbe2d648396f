//! The typeface that measures all text, and sets it in PDF and PNG: part of DejaVu Sans Condensed.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

pub const FILE: &[u8] = include_bytes!("sans.ttf");
pub static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(FILE, 0).expect("the built-in font is valid"));

/// An SVG viewer chooses its own font. DejaVu Sans, the widest that is common, is this much wider.
const WIDEST: f64 = 1.0 / 0.9;

/// A character's glyph, which is an empty box if the font lacks it, and its advance in ems.
pub fn glyph(character: char) -> (GlyphId, f64) {
    let glyph = FACE.glyph_index(character).unwrap_or_default();
    (glyph, f64::from(FACE.glyph_hor_advance(glyph).unwrap_or(0)) / f64::from(FACE.units_per_em()))
}

/// The room that text needs, whichever font shows it.
pub fn text_width(text: &str, size: f64) -> f64 {
    let room = |character| match glyph(character) {
        (GlyphId(0), _) => 1.0,
        (_, advance) => WIDEST * advance,
    };
    size * text.chars().map(room).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn latin_greek_cyrillic_and_common_signs_have_glyphs() {
        let letters = (' '..='~').chain('À'..='ž').chain('Α'..='Ρ').chain('Σ'..='ώ').chain('Ѐ'..='џ');
        for character in letters.chain("Ґґқệș\u{302}\u{304}₁₀²⁻−≤≥≈∞√∝∂→№".chars())
        {
            assert_ne!(glyph(character).0, GlyphId(0), "{character}");
        }
    }

    #[test]
    fn there_is_room_for_the_digits_of_verdana_and_dejavu_sans() {
        // Both give a digit 0.636 of an em.
        assert!((text_width("0123456789", 1.0) - 6.36).abs() < 0.01);
    }
}
