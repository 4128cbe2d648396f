//! One page of PDF 1.4 (ISO 32000-1), with vector shapes and searchable text in an embedded font.

use std::collections::BTreeSet;

use plotters::style::RGBAColor;

use super::super::canvas::{Canvas, DASHES, Shape};
use super::super::figure::Point;
use super::super::font::{FACE, FILE, glyph};
use super::deflate::deflate;
use crate::error::Result;

const POINTS_PER_PIXEL: f64 = 0.75;
/// Six capitals and a plus mark a font as a subset.
const FONT_NAME: &str = "/BAYESB+DejaVuSansCondensed";

/// What the page uses, and must therefore declare.
#[derive(Default)]
struct Resources {
    /// In percent.
    opacities: BTreeSet<u8>,
    /// Each has its place here as its code.
    characters: Vec<char>,
}

pub fn write(canvas: &Canvas) -> Result<Vec<u8>> {
    let (width, height) = (canvas.size.0 * POINTS_PER_PIXEL, canvas.size.1 * POINTS_PER_PIXEL);
    let mut used = Resources::default();
    let mut content = format!("{POINTS_PER_PIXEL} 0 0 -{POINTS_PER_PIXEL} 0 {height} cm 1 j\n");
    content.extend(canvas.drawable().map(|(shape, colour)| used.paint(shape, *colour)));
    let opacity = |&percent: &u8| format!("/A{percent}<</CA {0}/ca {0}>>", f64::from(percent) / 100.0);
    let opacities: String = used.opacities.iter().map(opacity).collect();
    let glyphs = || used.characters.iter().map(|&character| glyph(character));
    let widths: String = glyphs().map(|(_, advance)| format!("{:.1} ", 1000.0 * advance)).collect();
    let numbers: Vec<u8> = glyphs().flat_map(|(glyph, _)| glyph.0.to_be_bytes()).collect();
    let bounds = FACE.global_bounding_box();
    let [left, bottom, right, top, ascent, descent] =
        [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max, FACE.ascender(), FACE.descender()]
            .map(|units| i32::from(units) * 1000 / i32::from(FACE.units_per_em()));
    let dictionaries = [
        "/Type/Catalog/Pages 2 0 R".to_owned(),
        "/Type/Pages/Kids[3 0 R]/Count 1".to_owned(),
        format!(
            "/Type/Page/Parent 2 0 R/MediaBox[0 0 {width} {height}]/Contents 7 0 R\
             /Resources<</Font<</F 4 0 R>>/ExtGState<<{opacities}>>>>"
        ),
        format!(
            "/Type/Font/Subtype/Type0/BaseFont{FONT_NAME}/Encoding/Identity-H/DescendantFonts[5 0 R]/ToUnicode 8 0 R"
        ),
        format!(
            "/Type/Font/Subtype/CIDFontType2/BaseFont{FONT_NAME}/FontDescriptor 6 0 R/W[0[{widths}]]\
             /CIDToGIDMap 9 0 R/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>"
        ),
        format!(
            "/Type/FontDescriptor/FontName{FONT_NAME}/Flags 4/FontBBox[{left} {bottom} {right} {top}]\
             /ItalicAngle 0/Ascent {ascent}/Descent {descent}/CapHeight 729/StemV 80/FontFile2 10 0 R"
        ),
    ];
    let mut objects: Vec<Vec<u8>> = dictionaries.map(|entries| format!("<<{entries}>>").into_bytes()).into();
    for bytes in [content.as_bytes(), used.to_unicode().as_bytes(), &numbers] {
        objects.push(stream(bytes, "")?);
    }
    objects.push(stream(FILE, &format!("/Length1 {}", FILE.len()))?);
    Ok(document(&objects))
}

impl Resources {
    /// The operators that draw one shape.
    fn paint(&mut self, shape: &Shape, RGBAColor(red, green, blue, opacity): RGBAColor) -> String {
        let percent = (100.0 * opacity).round() as u8;
        self.opacities.insert(percent);
        let colour = [red, green, blue].map(|part| format!("{:.3}", f64::from(part) / 255.0)).join(" ");
        let path = |points: &[Point]| -> String {
            let operators = std::iter::once('m').chain(std::iter::repeat('l'));
            points
                .iter()
                .zip(operators)
                .map(|((x, y), operator)| format!("{x:.2} {y:.2} {operator} "))
                .collect()
        };
        let drawing = match shape {
            Shape::Line { points, width, dashed } => {
                let pattern = if *dashed { format!("{} {}", DASHES[0], DASHES[1]) } else { String::new() };
                format!("RG {width} w 0 J [{pattern}] 0 d {}S", path(points))
            }
            Shape::Polygon(corners) => format!("rg {}f", path(corners)),
            // A line of no length with round caps is a disc.
            Shape::Disc { centre, radius } => {
                format!("RG {} w 1 J [] 0 d {}S", 2.0 * radius, path(&[*centre; 2]))
            }
            Shape::Text { text, at, font } => {
                let matrix = font.placement(text, *at).map(|entry| format!("{entry:.2}")).join(" ");
                let codes: String =
                    text.chars().map(|character| format!("{:04X}", self.code(character))).collect();
                format!("rg BT /F 1 Tf {matrix} Tm <{codes}> Tj ET")
            }
        };
        format!("/A{percent} gs {colour} {drawing}\n")
    }

    /// Code 0 is kept for the glyph that stands for a missing one.
    fn code(&mut self, character: char) -> usize {
        if self.characters.is_empty() {
            self.characters.push('\0');
        }
        self.characters.iter().position(|&known| known == character).unwrap_or_else(|| {
            self.characters.push(character);
            self.characters.len() - 1
        })
    }

    /// The table by which a reader searches and copies the text.
    fn to_unicode(&self) -> String {
        let entry = |(code, character): (usize, &char)| {
            let units: String =
                character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("{unit:04X}")).collect();
            format!("1 beginbfchar <{code:04X}> <{units}> endbfchar\n")
        };
        let entries: String = self.characters.iter().enumerate().skip(1).map(entry).collect();
        format!(
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n\
             /CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def\n\
             /CMapName /Adobe-Identity-UCS def /CMapType 2 def\n\
             1 begincodespacerange <0000> <FFFF> endcodespacerange\n\
             {entries}endcmap CMapName currentdict /CMap defineresource pop end end"
        )
    }
}

fn stream(bytes: &[u8], entries: &str) -> Result<Vec<u8>> {
    let packed = deflate(bytes)?;
    let head = format!("<</Length {}/Filter/FlateDecode{entries}>>\nstream\n", packed.len());
    Ok([head.as_bytes(), &packed, b"\nendstream"].concat())
}

/// The objects, numbered from 1, and the table of where each begins. The first is the catalog.
fn document(objects: &[Vec<u8>]) -> Vec<u8> {
    let (mut file, count) = (b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n".to_vec(), objects.len() + 1);
    let mut table = format!("xref\n0 {count}\n0000000000 65535 f \n");
    for (object, number) in objects.iter().zip(1..) {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{number} 0 obj\n").as_bytes(), object, b"\nendobj\n"].concat());
    }
    let end = format!("{table}trailer\n<</Size {count}/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n", file.len());
    [file, end.into_bytes()].concat()
}
