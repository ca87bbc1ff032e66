//! All that one file holds, described, with its links not yet followed.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Dialect;
use super::attributes::attributes;
use super::dataset::{Array, Context, describe};
use super::file::Hdf5File;
use super::netcdf::{Coordinate, Dimensions, Scales, axis_names, is_netcdf, is_scale, own_name};
use super::search::{Found, Member, Variable, search};
use super::structure::Target;
use crate::array::ElementType;
use crate::error::Outcome;
use crate::read::decoder::Content;

#[derive(Clone)]
pub(super) enum Item {
    Dataset(Arc<Dataset>),
    Link(Target),
    /// A group, or something that is not read.
    Other(Content),
}

pub(super) struct Dataset {
    pub(super) content: Content,
    pub(super) array: Array,
    /// For each axis, what names its slices.
    pub(super) coordinates: Vec<Option<Arc<Coordinate>>>,
    pub(super) is_auxiliary: bool,
}

/// Each item with its path, in the order in which they were found.
pub(super) fn listing(file: &Hdf5File) -> Outcome<Vec<(String, Item)>> {
    let (opened, raw) = file.open()?;
    let found = search(&opened.root(), &raw, file.dialect)?;
    let global = attributes(opened.root().attrs().unwrap_or_default());
    let named = || found.iter().filter_map(|it| Some((&*it.path, it.variable()?)));
    let variables: Vec<_> = named().map(|(_, variable)| variable).collect();
    let has_dimensions = file.dialect == Dialect::Plain && is_netcdf(&global, &variables);
    let dimensions = has_dimensions.then(|| Dimensions::of(&variables, &raw));
    let context = Context { file, raw: &raw, dimensions };

    let mut auxiliaries: HashSet<_> = global.auxiliaries().map(own_name).collect();
    let mut coordinates = HashMap::new();
    for (path, variable) in named() {
        let named_here = variable.attributes.auxiliaries().map(own_name);
        auxiliaries.extend(named_here.filter(|&name| name != own_name(path)));
        coordinates.extend(coordinate(path, variable, &context).map(|it| (path, Arc::new(it))));
    }
    let neighbours = Neighbours { scales: Scales::of(named()), coordinates, auxiliaries };

    let (mut items, mut by_address) = (Vec::new(), HashMap::<u64, Item>::new());
    for Found { path, member } in &found {
        let item = match member {
            Member::Link(target) => Item::Link(target.clone()),
            Member::Other(content) => Item::Other(content.clone()),
            // Several hard links may lead to one dataset.
            Member::Variable(variable) => match variable.address.and_then(|it| by_address.get(&it))
            {
                Some(earlier) => earlier.clone(),
                None => {
                    let item = neighbours.item(path, variable, &context)?;
                    by_address.extend(variable.address.map(|address| (address, item.clone())));
                    item
                }
            },
        };
        items.push((path.clone(), item));
    }
    Ok(items)
}

fn coordinate(path: &str, variable: &Variable, context: &Context<'_>) -> Option<Coordinate> {
    if !is_scale(variable) {
        return None;
    }
    match describe(path, variable, context).ok()? {
        (_, Some(array)) => Some(Coordinate::Numbers(Box::new(array), variable.attributes.clone())),
        (_, None) => Coordinate::of_text(path, variable, context),
    }
}

/// What the datasets of a file say of each other.
struct Neighbours<'a> {
    scales: Scales<'a>,
    /// By path.
    coordinates: HashMap<&'a str, Arc<Coordinate>>,
    /// By their own names, without their groups'.
    auxiliaries: HashSet<&'a str>,
}

impl Neighbours<'_> {
    fn item(&self, path: &str, variable: &Variable, context: &Context<'_>) -> Outcome<Item> {
        let (mut content, array) = match describe(path, variable, context) {
            Ok((content, Some(array))) => (content, array),
            Ok((content, None)) => return Ok(Item::Other(content)),
            Err(error) => return Content::unreadable(error).map(Item::Other),
        };
        let (mut coordinates, mut is_auxiliary) = (Vec::new(), false);
        if let (Content::Numbers(info), Dialect::Plain) = (&mut content, context.file.dialect) {
            let scales = self.scales.along(variable, info.lengths.len(), context.raw);
            info.dimensions = axis_names(variable, &scales).map(Arc::from);
            coordinates = scales.iter().map(|&it| self.coordinates.get(it?).cloned()).collect();
            is_auxiliary = self.auxiliaries.contains(own_name(path))
                || (is_scale(variable) && info.lengths.len() == 1)
                || info.element == ElementType::Bool;
        }
        Ok(Item::Dataset(Arc::new(Dataset { content, array, coordinates, is_auxiliary })))
    }
}
