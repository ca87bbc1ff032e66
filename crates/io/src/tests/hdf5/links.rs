//! Soft and external links.

use std::fs;

use tubal_tensor_core::TensorSource;

use super::named;
use crate::FileErrorKind::Unsupported;
use crate::tests::{Folder, counting, fixture, mask};
use crate::{ElementType, FileWarning, Reader, Source, read};

#[test]
fn links_lead_to_arrays_and_through_groups() {
    let x = counting([4, 3, 2]);
    for name in ["raw/near", "group/cube", "group/near", "chain", "far", "moved/twin"] {
        assert_eq!(read::<f64>(named("linked.h5", name)).unwrap(), x, "{name}");
        let file = Reader::new().open_pieces::<f64>(named("linked.h5", name)).unwrap();
        assert_eq!(file.read_block(1..3, 1..3), x.read_block(1..3, 1..3), "{name}");
    }
    assert_eq!(read::<f64>(named("links.h5", "old/alias")).unwrap(), x);

    // Without a name the file's own array is read.
    let (own, warnings) = Reader::new().read_with_warnings::<f64>(fixture("linked.h5")).unwrap();
    assert_eq!(own, x);
    assert!(warnings.contains(&FileWarning::LinkPassedOver { name: "far".into() }), "{warnings:?}");
}

#[test]
fn a_broken_link_is_refused_by_name() {
    for (file, name, words) in [
        ("links.h5", "frames", "external link to 'absent.h5:/v', whose file is missing"),
        ("links.h5", "/frames/inner", "external link to 'absent.h5:/v'"),
        ("links.h5", "many/link59", "external link to 'part59.h5:/v'"),
        ("linked.h5", "lost", "soft link to '/raw/nothing', whose target is missing"),
        ("linked.h5", "ping", "soft link to 'pong', which leads in a cycle"),
        ("linked.h5", "group/up", "soft link to '/', which leads in a cycle"),
        ("linked.h5", "foreign", "'cdf1.nc:heat', whose file cannot be read"),
    ] {
        refused!(read::<f64>(named(file, name)), Unsupported { feature, .. } if feature.contains(words));
    }
}

#[test]
fn every_broken_link_is_named_in_a_warning_and_blocks_nothing() {
    let (found, warnings) = Reader::new().read_with_warnings::<f64>(fixture("links.h5")).unwrap();
    assert_eq!(found, counting([4, 3, 2]));
    assert_eq!(read::<f64>(named("links.h5", "old/rate")).unwrap().as_slice(), [7.0]);
    let file = Reader::new().open_pieces::<f64>(fixture("links.h5")).unwrap();
    assert_eq!(file.warnings(), warnings);

    let name = |warning| match warning {
        FileWarning::Unreadable { name: Some(name), cause } if cause.contains("link") => name,
        other => panic!("{other}"),
    };
    let mut names: Vec<_> = warnings.into_iter().map(name).collect();
    let mut wanted = vec!["frames".to_owned()];
    wanted.extend((0..60).filter(|&it| it != 7).map(|it| format!("many/link{it}")));
    names.sort();
    wanted.sort();
    assert_eq!(names, wanted);
}

#[test]
fn neither_further_names_nor_a_mask_call_for_a_name() {
    let info = Reader::new().inspect(fixture("masked.h5")).unwrap();
    assert_eq!(info.name(), Some("cube"));
    assert_eq!(info.dimensions().unwrap(), ["y", "x", "t"]);

    let source = named("masked.h5", "mask");
    assert_eq!(Reader::new().inspect(&source).unwrap().element_type(), ElementType::Bool);
    assert_eq!(read::<f64>(&source).unwrap(), mask([4, 3, 2]));
}

#[test]
fn a_change_of_the_linked_file_is_noticed() {
    let folder = Folder::new();
    let [linking, linked] =
        ["linked.h5", "masked.h5"].map(|name| folder.file(name, fs::read(fixture(name)).unwrap()));
    let file = Reader::new().open_pieces::<f64>(Source::named(linking, "far")).unwrap();
    fs::write(linked, [0; 7000]).unwrap();
    assert!(file.read_block(0..1, 0..1).is_err_and(|error| error.to_string().contains("changed")));
}
