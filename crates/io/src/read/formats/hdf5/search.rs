//! Walks through the groups of a file, and finds its datasets and its links.

use std::collections::HashMap;

use hdf5_pure::{AttrValue, Dataset, Group};

use super::Dialect;
use super::attributes::attributes;
use super::structure::{Link, RawFile, Target};
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::Content;
use crate::read::formats::classic_netcdf::conventions::Attributes;

/// Hard links can make a cycle, so the search for datasets ends at this depth, or after this many groups.
const DEEPEST: usize = 16;
const MOST_GROUPS: usize = 10_000;

pub(super) struct Variable {
    pub(super) dataset: Dataset,
    pub(super) attributes: Attributes,
    /// The names that HDF5's own `DIMENSION_LABELS` gives the axes.
    pub(super) axis_labels: Vec<String>,
    /// That of its header, unless the links of its group cannot be read.
    pub(super) address: Option<u64>,
}

pub(super) enum Member {
    Variable(Variable),
    Link(Target),
    Other(Content),
}

pub(super) struct Found {
    pub(super) path: String,
    pub(super) member: Member,
}

impl Found {
    pub(super) fn variable(&self) -> Option<&Variable> {
        match &self.member {
            Member::Variable(variable) => Some(variable),
            _ => None,
        }
    }
}

pub(super) fn search(root: &Group, raw: &RawFile, dialect: Dialect) -> Outcome<Vec<Found>> {
    let mut search = Search { raw, dialect, groups: 0, found: Vec::new() };
    search.visit(root, Some(raw.root), "", 0)?;
    Ok(search.found)
}

struct Search<'a> {
    raw: &'a RawFile,
    dialect: Dialect,
    groups: usize,
    found: Vec<Found>,
}

#[derive(Default)]
struct Children {
    datasets: Vec<(String, Dataset)>,
    groups: Vec<String>,
}

impl Search<'_> {
    /// `prefix` is the group's path, with a slash after it.
    fn visit(
        &mut self,
        group: &Group,
        address: Option<u64>,
        prefix: &str,
        depth: usize,
    ) -> Outcome<()> {
        let mut links = self.links(address, prefix)?;
        links.sort_by(|a, b| a.name.cmp(&b.name));
        let children = children(group, &links).map_err(|error| self.dialect.explain(error))?;
        let mut addresses = HashMap::new();
        for Link { name, target } in links {
            if let Target::Hard(address) = target {
                addresses.insert(name, address);
            } else {
                let path = format!("{prefix}{name}");
                self.found.push(Found { path, member: Member::Link(target) });
            }
        }
        for (name, dataset) in children.datasets {
            let (path, address) = (format!("{prefix}{name}"), addresses.get(&name).copied());
            match dataset.attrs() {
                Ok(all) => {
                    let labels = all.get("DIMENSION_LABELS").and_then(AttrValue::as_strings);
                    let axis_labels = labels.unwrap_or_default().to_vec();
                    let attributes = attributes(all);
                    let variable = Variable { dataset, attributes, axis_labels, address };
                    let member = Member::Variable(variable);
                    self.found.push(Found { path, member });
                }
                Err(error) => self.refuse(path, self.dialect.explain(error))?,
            }
        }
        let is_matlab = self.dialect == Dialect::Matlab;
        for name in children.groups {
            let (path, address) = (format!("{prefix}{name}"), addresses.get(&name).copied());
            let what = if is_matlab { "a struct or a sparse matrix" } else { "a group" };
            let member = Member::Other(Content::Other(what));
            self.found.push(Found { path: path.clone(), member });
            self.groups += 1;
            let inner = group.group(&name).ok().filter(|inner| !is_matlab || is_struct(inner));
            // A group that cannot be listed does not block the others.
            if let Some(inner) = inner.filter(|_| depth < DEEPEST && self.groups < MOST_GROUPS)
                && let Err(error) = self.visit(&inner, address, &format!("{path}/"), depth + 1)
            {
                self.refuse(path, error)?;
            }
        }
        Ok(())
    }

    /// Links that cannot be listed cost a warning, and not the other groups.
    fn links(&mut self, group: Option<u64>, prefix: &str) -> Outcome<Vec<Link>> {
        let Some(group) = group else { return Ok(Vec::new()) };
        self.raw.links(group).or_else(|error| {
            self.refuse(format!("/{prefix}"), error)?;
            Ok(Vec::new())
        })
    }

    fn refuse(&mut self, path: String, error: FileErrorKind) -> Outcome<()> {
        self.found.push(Found { path, member: Member::Other(Content::unreadable(error)?) });
        Ok(())
    }
}

fn children(group: &Group, links: &[Link]) -> Result<Children, hdf5_pure::Error> {
    let listed = group.iter_datasets().and_then(|datasets| {
        Ok(Children { datasets: datasets.collect(), groups: group.groups()? })
    });
    // The HDF5 reader cannot list a symbol table that has a soft link, but finds its other names.
    if listed.is_ok() || !links.iter().any(|link| matches!(link.target, Target::Soft { .. })) {
        return listed;
    }
    let mut children = Children::default();
    for Link { name, .. } in links.iter().filter(|link| matches!(link.target, Target::Hard(_))) {
        match group.dataset(name) {
            Ok(dataset) => children.datasets.push((name.clone(), dataset)),
            Err(_) if group.group(name).is_ok() => children.groups.push(name.clone()),
            Err(_) if group.named_datatype(name).is_ok() => {}
            Err(error) => return Err(error),
        }
    }
    Ok(children)
}

fn is_struct(group: &Group) -> bool {
    let class = group.attrs().ok().and_then(|mut all| all.remove("MATLAB_class"));
    class.is_some_and(|class| class.as_str() == Some("struct"))
}
