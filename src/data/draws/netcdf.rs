//! ArviZ's NetCDF, which is HDF5: a group `posterior` of arrays by chain and draw, and `sample_stats`.
//!
//! No other group is opened, and no link to another file is followed.

use std::collections::{HashMap, HashSet};

use hdf5_reader::group::Group;
use hdf5_reader::{Dataset, Datatype, Hdf5File, OpenOptions};

use super::arviz;
use super::recording::{Chain, Origin, Recording, check_size};
use crate::data::DataFile;
use crate::data::row::quote;
use crate::error::{Error, Result, catch_panic};
use crate::numerics::{MAX_STORED_VALUES, checkpoint};

const MAGIC: &[u8] = b"\x89HDF\r\n\x1a\n";
const MOST_DIMENSIONS: usize = 12;
const MOST_CHAINS: usize = 100_000;
/// Any file may hold this many values, and a larger one so many for each of its bytes. An array
/// that was never written takes no room, so a tiny file could otherwise claim gigabytes.
const ALWAYS_VALUES: usize = 1 << 22;
const MOST_VALUES_PER_BYTE: usize = 200;

pub fn is_netcdf(file: &DataFile) -> Result<bool> {
    match &file.head(8)?[..] {
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => {
            Err(file.error("this is classic NetCDF; save the draws as NetCDF-4, as ArviZ does"))
        }
        head => Ok(head == MAGIC),
    }
}

pub fn read(file: &DataFile) -> Result<Recording> {
    // A damaged file must not take down the process, even if it finds a fault in the HDF5 reader.
    catch_panic(|| read_groups(file)).map_err(|error| match error {
        Error::Failed(cause) => file.error(format!("the NetCDF file cannot be read: {cause}")),
        other => other,
    })
}

fn read_groups(file: &DataFile) -> Result<Recording> {
    let size = file.bytes()?.seek(std::io::SeekFrom::End(0)).map_err(Error::failed)?;
    let room = (size as usize).saturating_mul(MOST_VALUES_PER_BYTE).clamp(ALWAYS_VALUES, MAX_STORED_VALUES);
    let options = OpenOptions::default().with_max_read_bytes(8 * room);
    // On disk, the large groups that are not wanted need never be read.
    let hdf5 = match file.path().filter(|path| path.metadata().is_ok_and(|stored| stored.len() == size)) {
        Some(path) => Hdf5File::open_with_options(path, options),
        None => Hdf5File::from_vec_with_options(file.contents()?, options),
    };
    let root = hdf5.and_then(|hdf5| hdf5.root_group()).map_err(Error::failed)?;
    let (groups, _) = root.member_names().map_err(Error::failed)?;
    let group = |name: &str| {
        groups.iter().any(|known| known == name).then(|| root.group(name).map_err(Error::failed))
    };
    let mut arrays = Arrays { file, room, names: Vec::new(), chains: Vec::new() };
    // xarray writes a lone group's arrays at the root.
    arrays.add_group(&group("posterior").unwrap_or(Ok(root.clone()))?, |name| Some(name.to_owned()))?;
    if arrays.names.is_empty() {
        return Err(file.error("there is no group `posterior` with arrays by `chain` and `draw`"));
    }
    if let Some(statistics) = group("sample_stats") {
        arrays.add_group(&statistics?, arviz::statistic)?;
    }
    Recording::new(file, arrays.names, arrays.chains)
}

struct Arrays<'a> {
    file: &'a DataFile,
    /// How many more values the file may hold.
    room: usize,
    names: Vec<String>,
    chains: Vec<Chain>,
}

impl Arrays<'_> {
    fn add_group(&mut self, group: &Group, rename: fn(&str) -> Option<String>) -> Result<()> {
        let datasets = group.datasets().map_err(Error::failed)?;
        let by_address: HashMap<u64, &Dataset> =
            datasets.iter().map(|dataset| (dataset.address(), dataset)).collect();
        // A dimension's own array holds its coordinates.
        for dataset in datasets.iter().filter(|dataset| dataset.attribute("CLASS").is_err()) {
            checkpoint()?;
            let Some(name) = rename(dataset.name()) else { continue };
            let dimensions = dimensions(dataset, group, &by_address).unwrap_or_default();
            let axis = |wanted: &str| dimensions.iter().position(|dimension| dimension.name() == wanted);
            match axis("chain").zip(axis("draw")) {
                Some(axes)
                    if !matches!(dataset.dtype(), Datatype::String { .. } | Datatype::VarLen { .. }) =>
                {
                    self.add_array(&name, dataset, &dimensions, axes)?;
                }
                _ => self
                    .file
                    .note([format!("left out {}, which is not numbers by `chain` and `draw`", quote(&name))]),
            }
        }
        Ok(())
    }

    fn add_array(
        &mut self,
        name: &str,
        dataset: &Dataset,
        dimensions: &[&Dataset],
        axes: (usize, usize),
    ) -> Result<()> {
        let (file, (chain_axis, draw_axis)) = (self.file, axes);
        let shape: Vec<usize> = dataset.shape().iter().map(|&length| length as usize).collect();
        let (chains, length) = (shape[chain_axis], shape[draw_axis]);
        let size = shape.iter().fold(1usize, |size, &length| size.saturating_mul(length));
        if size == 0 {
            return Ok(());
        }
        if size > self.room || shape.len() > MOST_DIMENSIONS || chains > MOST_CHAINS {
            return Err(file.error(format!(
                "{} has the shape {shape:?}, which passes the limit of {MOST_DIMENSIONS} dimensions, {MOST_CHAINS} \
                 chains or {} more values for a file of this size",
                quote(name),
                self.room
            )));
        }
        self.room -= size;
        check_size(file, self.names.len() + size / (chains * length), chains * length)?;
        if self.chains.is_empty() {
            let chain =
                |label: &String| Chain { origin: Origin::new(file, Some(label)), columns: Vec::new() };
            self.chains = labels(dimensions[chain_axis], chains).iter().map(chain).collect();
        } else if (chains, length) != (self.chains.len(), self.chains[0].len()) {
            return Err(
                file.error(format!("{} has other chains or draws than the arrays before it", quote(name)))
            );
        }
        let values = numbers(dataset)?;
        let stride = |axis: usize| shape[axis + 1..].iter().product::<usize>();
        // Each element's coordinates, and where its first value is.
        let mut elements = vec![(String::new(), 0)];
        for axis in (0..shape.len()).filter(|&axis| axis != chain_axis && axis != draw_axis) {
            let labels = labels(dimensions[axis], shape[axis]);
            let extend = |(before, start): &(String, usize)| {
                let each = labels.iter().enumerate();
                each.map(|(i, label)| (format!("{before},{label}"), start + i * stride(axis)))
                    .collect::<Vec<_>>()
            };
            elements = elements.iter().flat_map(extend).collect();
        }
        for (coordinates, start) in elements {
            self.names.push(
                coordinates.strip_prefix(',').map_or(name.to_owned(), |list| format!("{name}[{list}]")),
            );
            for (number, chain) in self.chains.iter_mut().enumerate() {
                let from = values[start + number * stride(chain_axis)..].iter();
                chain.columns.push(from.step_by(stride(draw_axis)).take(length).copied().collect());
            }
        }
        Ok(())
    }
}

/// The array of each of a dataset's dimensions, which NetCDF lists by their addresses.
fn dimensions<'a>(
    dataset: &Dataset,
    group: &Group,
    by_address: &HashMap<u64, &'a Dataset>,
) -> Option<Vec<&'a Dataset>> {
    let (list, width) = (dataset.attribute("DIMENSION_LIST").ok()?, group.offset_size());
    let find = |reference: &[u8]| {
        let bytes = group.resolve_vlen_reference_bytes(reference, width.into()).ok()?;
        by_address.get(&hdf5_reader::reference::resolve_object_reference(&bytes, width).ok()?).copied()
    };
    let found: Vec<_> =
        list.raw_data.chunks_exact(dataset.vlen_reference_size()).map(find).collect::<Option<_>>()?;
    (found.len() == dataset.ndim()).then_some(found)
}

/// A dimension's coordinates, or positions from 0 if those do not tell its elements apart.
fn labels(dimension: &Dataset, length: usize) -> Vec<String> {
    const LONGEST: usize = 200;
    let read = || {
        let as_numbers = || Some(numbers(dimension).ok()?.iter().map(f64::to_string).collect());
        dimension.read_strings().ok().or_else(as_numbers)
    };
    let are_usable = |labels: &Vec<String>| {
        labels.iter().collect::<HashSet<_>>().len() == length
            && labels.iter().all(|label| label.len() <= LONGEST)
    };
    let written = (dimension.shape() == [length as u64]).then(read).flatten();
    written.filter(are_usable).unwrap_or_else(|| (0..length).map(|position| position.to_string()).collect())
}

/// All of an array, with NaN for what was never written, and unpacked as NetCDF's conventions say.
fn numbers(dataset: &Dataset) -> Result<Vec<f64>> {
    let bytes = dataset.read_native_bytes().map_err(Error::failed)?;
    macro_rules! as_reals {
        ($kind:ty) => {
            bytes.as_chunks().0.iter().map(|&item| <$kind>::from_ne_bytes(item) as f64).collect()
        };
    }
    // HDF5 holds true and false as an enumeration.
    let kind = if let Datatype::Enum { base, .. } = dataset.dtype() { base } else { dataset.dtype() };
    let mut values: Vec<f64> = match kind {
        Datatype::FloatingPoint { size: 8, .. } => {
            bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
        }
        Datatype::FloatingPoint { size: 4, .. } => as_reals!(f32),
        Datatype::FixedPoint { size: 8, signed: true, .. } => as_reals!(i64),
        Datatype::FixedPoint { size: 4, signed: true, .. } => as_reals!(i32),
        Datatype::FixedPoint { size: 2, signed: true, .. } => as_reals!(i16),
        Datatype::FixedPoint { size: 1, signed: true, .. } => as_reals!(i8),
        Datatype::FixedPoint { size: 8, .. } => as_reals!(u64),
        Datatype::FixedPoint { size: 4, .. } => as_reals!(u32),
        Datatype::FixedPoint { size: 2, .. } => as_reals!(u16),
        Datatype::FixedPoint { size: 1, .. } => as_reals!(u8),
        _ => Vec::new(),
    };
    if dataset.num_elements().ok() != Some(values.len() as u64) {
        return Err(Error::failed(format!(
            "{} holds neither integers nor floats of 32 or 64 bits",
            quote(dataset.name())
        )));
    }
    let attribute = |name| dataset.attribute(name).and_then(|attribute| attribute.read_as_f64()).ok();
    let (fill, scale, offset) = (attribute("_FillValue"), attribute("scale_factor"), attribute("add_offset"));
    for value in &mut values {
        *value = if Some(*value) == fill {
            f64::NAN
        } else {
            *value * scale.unwrap_or(1.0) + offset.unwrap_or(0.0)
        };
    }
    Ok(values)
}
