//! Finds the curves and markers that later ones would hide, so that they can be drawn wider.

use super::figure::{Glyph, Mark, Point};
use super::geometry::distance;

/// A point this near to a later mark lies under it.
const NEAR: f64 = 1.5;
/// A mark is hidden if more than this share of its points are.
const HIDDEN_SHARE: f64 = 0.6;
const POINTS_TRIED: usize = 24;
/// A bundle of more curves than this is meant to be seen as a whole.
const MOST_MARKS: usize = 40;
const DEEPEST: u8 = 4;

/// For each mark, how many of other styles lie on top of it, one over another.
pub fn depths(marks: &[&Mark], place: impl Fn(Point) -> Point) -> Vec<u8> {
    let outline = |(index, mark): (usize, &&Mark)| match &mark.shape {
        Glyph::Line(points) | Glyph::Points(points) if mark.key.is_some() && !mark.style.faint => {
            let placed: Vec<Point> = points.iter().map(|&point| place(point)).collect();
            Some((index, matches!(mark.shape, Glyph::Line(_)), placed))
        }
        _ => None,
    };
    let outlines: Vec<_> = marks.iter().enumerate().filter_map(outline).collect();
    let mut depths = vec![0; marks.len()];
    if outlines.len() > MOST_MARKS {
        return depths;
    }
    for (position, (under, is_line, points)) in outlines.iter().enumerate().rev() {
        let tried = points.iter().step_by(points.len().div_ceil(POINTS_TRIED).max(1));
        let tried: Vec<Point> = tried.copied().filter(|(x, y)| (x + y).is_finite()).collect();
        for (over, _, cover) in outlines[position + 1..].iter().filter(|other| other.1 == *is_line) {
            let (below, above) = (marks[*under].style, marks[*over].style);
            // A solid line shows through the gaps of a broken one.
            if below == above || (*is_line && above.dashed && !below.dashed) {
                continue;
            }
            let is_hidden = |point: &&Point| {
                let mut pieces = cover.windows(1 + usize::from(*is_line));
                pieces.any(|piece| distance(**point, piece[0], piece[piece.len() - 1]) < NEAR)
            };
            if tried.iter().filter(is_hidden).count() as f64 > HIDDEN_SHARE * tried.len() as f64 {
                depths[*under] = depths[*under].max(DEEPEST.min(depths[*over] + 1));
            }
        }
    }
    depths
}

#[cfg(test)]
mod tests {
    use super::super::figure::Style;
    use super::*;

    #[test]
    fn curves_that_coincide_nest_and_those_that_cross_do_not() {
        let line = |colour: usize, slope: f64, points: u32| Mark {
            shape: Glyph::Line(
                (0..=points).map(|i| f64::from(200 * i / points)).map(|x| (x, slope * (x - 100.0))).collect(),
            ),
            style: Style { colour: Some(colour), dashed: false, faint: false },
            key: Some(colour),
        };
        let marks = [line(0, 1.0, 10), line(1, -1.0, 10), line(2, 1.001, 50), line(3, 1.0, 4)];
        assert_eq!(depths(&marks.each_ref(), |point| point), [2, 0, 1, 0]);
    }
}
