//! Lines in page coordinates: clipping them to a panel, and dropping points that no eye can see.

use super::figure::Point;

#[derive(Debug, Clone, Copy)]
pub struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rectangle {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn contains(&self, point: Point) -> bool {
        let (x, y) = self.nearest(point);
        (x - point.0).abs() < 0.01 && (y - point.1).abs() < 0.01
    }

    pub fn nearest(&self, (x, y): Point) -> Point {
        (x.clamp(self.left, self.right()), y.clamp(self.top, self.bottom()))
    }

    /// The pieces of a line that lie inside. A point that is NaN breaks the line.
    pub fn clip(&self, line: &[Point]) -> Vec<Vec<Point>> {
        let mut pieces: Vec<Vec<Point>> = Vec::new();
        for [start, end] in line.windows(2).filter_map(|pair| self.clip_segment(pair[0], pair[1])) {
            match pieces.last_mut() {
                Some(piece) if piece.last() == Some(&start) => piece.push(end),
                _ => pieces.push(vec![start, end]),
            }
        }
        pieces
    }

    /// Liang and Barsky's algorithm.
    fn clip_segment(&self, a: Point, b: Point) -> Option<[Point; 2]> {
        let (dx, dy) = (b.0 - a.0, b.1 - a.1);
        let (mut enter, mut leave) = (0f64, 1f64);
        for (toward, room) in [
            (-dx, a.0 - self.left),
            (dx, self.right() - a.0),
            (-dy, a.1 - self.top),
            (dy, self.bottom() - a.1),
        ] {
            match toward {
                0.0 if room < -0.01 => return None,
                0.0 => {}
                _ if toward < 0.0 => enter = enter.max(room / toward),
                _ => leave = leave.min(room / toward),
            }
        }
        let at = |share: f64| if share == 1.0 { b } else { (a.0 + share * dx, a.1 + share * dy) };
        ((dx + dy).is_finite() && enter <= leave).then(|| [at(enter), at(leave)])
    }
}

/// The same line to the eye, in fewer points.
pub fn simplify(line: &[Point]) -> Vec<Point> {
    const COLUMN_WIDTH: f64 = 1.25;
    const TOLERANCE: f64 = 0.15;
    let is_function = line.windows(2).all(|pair| pair[0].0 <= pair[1].0);
    let mut points = Vec::new();
    // A dense trace shows only its extremes within each column of the page.
    for column in
        line.chunk_by(|a, b| is_function && (a.0 / COLUMN_WIDTH).floor() == (b.0 / COLUMN_WIDTH).floor())
    {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        match ((0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)) {
            (Some(a), Some(b)) if column.len() > 3 => points.extend([column[a.min(b)], column[a.max(b)]]),
            _ => points.extend(column),
        }
    }
    let mut kept: Vec<Point> = points.first().copied().into_iter().collect();
    let mut anchor = 0;
    for next in 2..points.len() {
        let skipped = &points[anchor + 1..next];
        if skipped.len() > 200
            || skipped.iter().any(|&point| distance(point, points[anchor], points[next]) > TOLERANCE)
        {
            anchor = next - 1;
            kept.push(points[anchor]);
        }
    }
    kept.extend(points.last().filter(|_| points.len() > 1));
    kept
}

/// From a point to the segment between `a` and `b`.
pub fn distance(point: Point, a: Point, b: Point) -> f64 {
    let (dx, dy) = (b.0 - a.0, b.1 - a.1);
    let share =
        (((point.0 - a.0) * dx + (point.1 - a.1) * dy) / (dx * dx + dy * dy).max(1e-12)).clamp(0.0, 1.0);
    (point.0 - a.0 - share * dx).hypot(point.1 - a.1 - share * dy)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_where_it_leaves_and_where_it_has_no_value() {
        let panel = Rectangle { left: 0.0, top: 0.0, width: 10.0, height: 10.0 };
        let line = [(0.0, 5.0), (2.0, 15.0), (4.0, 5.0), (5.0, f64::NAN), (6.0, 1.0), (7.0, 1.0)];
        assert_eq!(
            panel.clip(&line),
            [[(0.0, 5.0), (1.0, 10.0)], [(3.0, 10.0), (4.0, 5.0)], [(6.0, 1.0), (7.0, 1.0)]]
        );
    }

    #[test]
    fn simplifying_keeps_a_lone_spike() {
        let line: Vec<Point> =
            (0..10_000).map(|i| (f64::from(i) / 50.0, if i == 7777 { 90.0 } else { 0.0 })).collect();
        let simple = simplify(&line);
        assert!(simple.len() < 10 && simple.contains(&line[7777]), "{simple:?}");
    }
}
