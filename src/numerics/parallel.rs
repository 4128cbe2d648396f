//! Work shared among threads, with a result that does not depend on their number.

use rayon::prelude::*;

use super::density_error::{report_rejections, watch_density};
use crate::error::Result;

/// `work` on each item, on the current pool's threads. The results, the first error and the points
/// that densities rejected all come back in the items' order.
pub fn in_parallel<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    if rayon::current_num_threads() == 1 {
        return items.into_iter().map(work).collect();
    }
    let items: Vec<I> = items.into_iter().collect();
    let watched: Vec<_> =
        items.into_par_iter().with_max_len(1).map(|item| watch_density(|| work(item))).collect();
    let pass_on = |(value, rejections)| {
        report_rejections(rejections);
        value
    };
    watched.into_iter().map(|result| result.map(pass_on)).collect()
}
