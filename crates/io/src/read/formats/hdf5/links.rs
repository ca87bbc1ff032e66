//! Follows soft and external links, so that what they lead to appears under their names.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use super::file::Hdf5File;
use super::listing::{Item, listing};
use super::structure::Target;
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::Content;

/// HDF5 itself follows no more links on the way to one object.
const MOST_HOPS: usize = 16;
/// Links to groups of links can multiply a file's names without end.
const MOST_NAMES: usize = 100_000;

/// The file's own items, and then those that its links lead to. None of them is a link.
pub(super) fn with_links_followed(file: Hdf5File) -> Outcome<Vec<(String, Item)>> {
    let own = listing(&file)?;
    let identity = fs::canonicalize(&file.path).map_err(FileErrorKind::reading)?;
    let files = vec![Listed { file, items: own.iter().cloned().collect() }];
    let known = HashMap::from([(identity, Ok(0))]);
    let (links, mut items): (Vec<_>, Vec<_>) =
        own.into_iter().partition(|(_, item)| matches!(item, Item::Link(_)));

    let mut follower = Follower { files, known, found: Vec::new() };
    for (path, item) in links {
        follower.add(path.clone(), Place { file: 0, path }, item, &mut Vec::new())?;
    }
    items.append(&mut follower.found);
    Ok(items)
}

struct Listed {
    file: Hdf5File,
    items: BTreeMap<String, Item>,
}

/// A path of hard links in one of the files. That of the root is empty.
#[derive(Clone)]
struct Place {
    file: usize,
    path: String,
}

impl Place {
    /// What the paths of its members start with.
    fn prefix(&self) -> String {
        if self.path.is_empty() { String::new() } else { format!("{}/", self.path) }
    }

    fn holds(&self, other: &Self) -> bool {
        self.file == other.file && other.path.starts_with(&self.prefix())
    }
}

#[derive(Clone)]
enum Broken {
    NoFile,
    BadFile(String),
    NoTarget,
    Cycle,
    TooMany,
    UserDefined,
}

struct Follower {
    files: Vec<Listed>,
    /// The number of each file that was tried, by its canonical path.
    known: HashMap<PathBuf, Result<usize, Broken>>,
    found: Vec<(String, Item)>,
}

impl Follower {
    /// Adds the item at `place` under `name`. `above` has the links to groups that led there.
    fn add(
        &mut self,
        name: String,
        place: Place,
        item: Item,
        above: &mut Vec<Place>,
    ) -> Outcome<()> {
        let Item::Link(target) = item else {
            self.found.push((name, item));
            return Ok(());
        };
        above.push(place.clone());
        let reached = match self.resolve(&place, &target, &mut 0) {
            Ok(end) if above.iter().any(|link| end.holds(link)) => Err(Broken::Cycle),
            Ok(_) if above.len() > MOST_HOPS || self.found.len() > MOST_NAMES => {
                Err(Broken::TooMany)
            }
            other => other,
        };
        match reached {
            Ok(end) => {
                for (path, item) in self.items_from(&end) {
                    let below = path[end.path.len()..].trim_start_matches('/');
                    let name =
                        if below.is_empty() { name.clone() } else { format!("{name}/{below}") };
                    self.add(name, Place { file: end.file, path }, item, above)?;
                }
            }
            Err(why) => self.found.push((name, Item::Other(Content::unreadable(why.of(&target))?))),
        }
        above.pop();
        Ok(())
    }

    /// The item at a place, and all that lie below it.
    fn items_from(&self, place: &Place) -> Vec<(String, Item)> {
        let (items, prefix) = (&self.files[place.file].items, place.prefix());
        let own = items.get(&place.path).cloned().unwrap_or(Item::Other(Content::Other("a group")));
        let below = items.range(prefix.clone()..).take_while(|(path, _)| path.starts_with(&prefix));
        let below = below.map(|(path, item)| (path.clone(), item.clone()));
        std::iter::once((place.path.clone(), own)).chain(below).collect()
    }

    /// Where the link at `link` leads, through any further links.
    fn resolve(
        &mut self,
        link: &Place,
        target: &Target,
        hops: &mut usize,
    ) -> Result<Place, Broken> {
        *hops += 1;
        if *hops > MOST_HOPS {
            return Err(Broken::Cycle);
        }
        let (file, start, path) = match target {
            Target::Soft { path } if path.starts_with('/') => (link.file, "", path),
            Target::Soft { path } => {
                (link.file, link.path.rsplit_once('/').map_or("", |(group, _)| group), path)
            }
            Target::External { file, path } => (self.file_named(file, link.file)?, "", path),
            Target::Hard(_) | Target::UserDefined => return Err(Broken::UserDefined),
        };
        let mut place = Place { file, path: start.to_owned() };
        for step in path.split('/').filter(|step| !["", "."].contains(step)) {
            place.path = place.prefix() + step;
            let item = self.files[place.file].items.get(&place.path).ok_or(Broken::NoTarget)?;
            if let Item::Link(next) = item {
                place = self.resolve(&place, &next.clone(), hops)?;
            }
        }
        Ok(place)
    }

    /// A name counts from the folder of the file that gives it. Failing that, the files may have been
    /// moved together, so the name alone is tried there.
    fn file_named(&mut self, name: &str, by: usize) -> Result<usize, Broken> {
        let Hdf5File { path: linking, dialect, .. } = &self.files[by].file;
        let folder = linking.parent().unwrap_or(Path::new(""));
        let candidates = [name, name.rsplit(['/', '\\']).next().unwrap_or(name)];
        let path = candidates.map(|it| folder.join(it)).into_iter().find(|path| path.is_file());
        let path = path.ok_or(Broken::NoFile)?;
        let unreadable = |error: std::io::Error| Broken::BadFile(error.to_string());
        let identity = fs::canonicalize(&path).map_err(unreadable)?;
        if let Some(known) = self.known.get(&identity) {
            return known.clone();
        }
        let size = fs::metadata(&path).map_err(unreadable)?.len();
        let file = Hdf5File { path, size, dialect: *dialect };
        let number = match listing(&file) {
            Ok(items) => {
                self.files.push(Listed { file, items: items.into_iter().collect() });
                Ok(self.files.len() - 1)
            }
            Err(error) => Err(Broken::BadFile(error.to_string())),
        };
        self.known.insert(identity, number.clone());
        number
    }
}

impl Broken {
    /// The error for a link to this target.
    fn of(self, target: &Target) -> FileErrorKind {
        let link = match target {
            Target::Soft { path } => format!("a soft link to '{}'", path.escape_debug()),
            Target::External { file, path } => {
                format!("an external link to '{}:{}'", file.escape_debug(), path.escape_debug())
            }
            Target::Hard(_) | Target::UserDefined => "a link".to_owned(),
        };
        let by_name = "name the array itself, as PATH:NAME";
        let (why, remedy) = match self {
            Self::NoFile => ("whose file is missing".into(), "put that file beside this one"),
            Self::BadFile(cause) => (format!("whose file cannot be read ({cause})"), by_name),
            Self::NoTarget => ("whose target is missing".into(), by_name),
            Self::Cycle => ("which leads in a cycle".into(), by_name),
            Self::TooMany => ("after too many other links".into(), by_name),
            Self::UserDefined => ("which needs a user-defined kind of link".into(), by_name),
        };
        FileErrorKind::unsupported(format!("{link}, {why}"), remedy)
    }
}
