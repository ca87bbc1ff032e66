//! Dimensions, units and coordinates.

use tubal_tensor_core::Axis;

use super::classic::FILES;
use crate::tests::fixture;
use crate::{ArrayInfo, FileWarning, Reader, Source};

fn labels(info: &ArrayInfo, axis: Axis) -> Option<String> {
    info.labels(axis).map(|labels| labels.join(" "))
}

#[test]
fn the_data_variable_needs_no_name_and_its_slices_have_coordinates() {
    let times = "2000-02-28T00:00 2000-02-28T12:00 2000-02-29T00:00 2000-03-01T00:00";
    for file in FILES {
        let info = Reader::new().axes(&[1, 2, 0]).inspect(fixture(file)).unwrap();
        assert_eq!((info.name(), info.units()), (Some("heat"), Some("K")), "{file}");
        assert_eq!(info.dimensions().unwrap(), ["time", "lat", "site"], "{file}");
        let found = [Axis::Horizontal, Axis::Lateral, Axis::Frontal].map(|it| labels(&info, it));
        assert_eq!(found.map(Option::unwrap), ["-0.1 0 52.25", "Oslo Tro", times], "{file}");

        let bounds = Reader::new().inspect(Source::named(fixture(file), "time_bounds")).unwrap();
        assert_eq!(bounds.dimensions().unwrap(), ["time", "ends"], "{file}");
        assert_eq!((bounds.labels(Axis::Lateral), bounds.units()), (None, None), "{file}");
    }
}

#[test]
fn folded_tubes_have_names_only_from_one_long_axis() {
    let folded = |lengths: [usize; 4]| {
        let mut info = ArrayInfo::new(lengths.to_vec(), crate::ElementType::F32, false);
        info.labels = Some(lengths.map(|len| vec![len.to_string(); len]).into());
        labels(&info.folded(Some(&[0, 1, 2, 3])).unwrap(), Axis::Frontal)
    };
    assert_eq!(folded([5, 4, 3, 2]), None);
    assert_eq!(folded([5, 4, 1, 2]).unwrap(), "2 2");
}

/// The dates are those that cftime gives.
#[test]
fn times_are_dates_in_their_calendar_or_else_numbers() {
    let along = |name| {
        let info = Reader::new().inspect(Source::named(fixture("calendars.nc"), name)).unwrap();
        labels(&info, Axis::Horizontal)
    };
    for (name, wanted) in [
        ("standard", "1582-10-04 1582-10-15 0003-01-07"),
        ("reanalysis", "1948-01-01T00:00 1948-01-01T06:00 2000-01-01T00:00"),
        ("proleptic", "1900-03-01 1352-07-30 2000-02-29"),
        ("julian", "1900-02-28 1900-02-29 1901-03-01"),
        ("noleap", "2000-02-28T00:00 2000-03-01T00:00 2001-02-28T12:00"),
        ("all_leap", "2001-02-28 2001-02-29 2002-02-28"),
        ("days360", "1969-12-30 1970-02-30 1971-01-01"),
        ("zoned", "1992-10-08T21:15:42.500 1992-10-08T21:15:43.000 1992-10-09T21:15:42.500"),
        ("iso", "2020-12-31T23:59:30 2021-01-01T00:00:30 2021-01-01T00:01:30"),
        ("months", "0 1 2.5"),
        ("impossible", "0 1 2"),
        ("fine", "0 1 2"),
        ("sums", "0.3 1e21 -0.5"),
    ] {
        assert_eq!(along(name).unwrap(), wanted, "{name}");
    }
    assert_eq!(along("gappy"), None);
}

#[test]
fn the_warnings_of_auxiliary_variables_are_only_listed() {
    let path = fixture("mapped.nc");
    let (_, listed) = Reader::new().list_with_warnings(&path).unwrap();
    let ignored = FileWarning::LimitIgnored { name: "x".into(), attribute: "missing_value".into() };
    assert_eq!(listed, [FileWarning::Unwritten { name: "grid".into() }, ignored.clone()]);
    assert_eq!(Reader::new().read_with_warnings::<f64>(&path).unwrap().1, [ignored]);
}
