//! A shift, a scale and a skew for each inner coordinate, which mend most of what a normal
//! approximation misses when there are many small groups.

/// z = shift + scale (u + skew (sqrt(u^2 + KNEE^2) - MEAN_ROOT)), which rises with u while |skew| < 1.
#[derive(Debug, Clone, Copy)]
pub struct Warp {
    shift: f64,
    scale: f64,
    skew: f64,
}

const KNEE: f64 = 2.0;
/// The mean of sqrt(u^2 + KNEE^2) under a standard normal, so that a skew hardly moves the mean.
const MEAN_ROOT: f64 = 2.219;

impl Warp {
    pub const IDENTITY: Self = Self { shift: 0.0, scale: 1.0, skew: 0.0 };

    /// z, its slope in u, and the slope of the log of that.
    #[inline]
    pub fn apply(&self, u: f64) -> (f64, f64, f64) {
        let root = (u * u + KNEE * KNEE).sqrt();
        let tilt = 1.0 + self.skew * u / root;
        let z = self.shift + self.scale * (u + self.skew * (root - MEAN_ROOT));
        (z, self.scale * tilt, self.skew * KNEE * KNEE / (root * root * root * tilt))
    }

    /// A natural-gradient step towards the least Kullback-Leibler divergence. `moments` are the means
    /// of r, r u and r (u^2 - 1) over reference draws, where r is the slope of the log ratio in u.
    pub fn improve(&mut self, [shift, scale, skew]: [f64; 3]) {
        self.shift += self.scale * shift.clamp(-0.7, 0.7);
        self.scale *= (0.5 * scale).clamp(-0.5, 0.5).exp();
        self.skew = (self.skew + (0.7 * skew).clamp(-0.2, 0.2)).clamp(-0.7, 0.7);
    }
}
