//! Maps and drive levels against closed forms.

use rfcal::loadpull::acquire::pattern;
use rfcal::loadpull::{DriveLevel, Error, LoadMap};
use rfcal::{Complex64, Power};

fn loads() -> Vec<Complex64> {
    pattern::rings(Complex64::ZERO, 0.8, 16).unwrap()
}

/// A paraboloid of height 1, whose contours are circles.
fn hill(top: f64, ohms: f64) -> LoadMap {
    LoadMap::new("hill", loads().into_iter().map(|load| (load, 1.0 - (load - top).norm_sqr())), ohms).unwrap()
}

#[test]
fn a_floor_holds_the_optimum_on_its_contour() {
    let (wanted, other) = (hill(0.4, 50.0), hill(-0.2, 50.0));
    // The floor is a circle of radius 0.3, whose nearest point to the top is 0.1.
    let held = wanted.optimum_where(&other, 0.91).unwrap().unwrap();
    assert!((held.reflection - 0.1).norm() < 0.02 && (held.value - 0.91).abs() < 2e-3, "{held:?}");
    let free = wanted.optimum_where(&other, 0.0).unwrap().unwrap();
    assert!((free.reflection - 0.4).norm() < 0.02, "{free:?}");
    assert_eq!(wanted.optimum_where(&other, 1.1).unwrap(), None);
    assert!(wanted.optimum_where(&hill(-0.2, 10.0), 0.9).is_err() && wanted.optimum_where(&other, f64::NAN).is_err());
}

#[test]
fn a_contour_at_a_chosen_level_is_its_circle() {
    let map = hill(0.2, 50.0);
    let contours = map.contours_at(&[0.91, 2.0]);
    assert_eq!(contours.len(), 1);
    assert!(contours[0].points.iter().all(|[re, im]| ((re - 0.2).hypot(*im) - 0.3).abs() < 2e-3));
    let svg = rfcal::plot::load_pull(map.name(), map.loads(), contours, map.optimum().reflection).to_svg();
    assert!(["hill", "0.91", "optimum", "measured loads"].iter().all(|text| svg.contains(text)));
}

#[test]
fn drives_sort_into_levels_unless_they_overlap() {
    let find = |drives: [f64; 2], slope_db: f64| {
        let at = |load: Complex64| drives.map(|dbm| (Some(load), Some(Power::from_dbm(dbm + slope_db * load.re))));
        DriveLevel::find(loads().into_iter().flat_map(at).chain([(Some(Complex64::ZERO), None)]))
    };
    let levels = find([7.3, 6.8], 0.0).unwrap();
    assert!(levels.len() == 2 && (levels[1].drive().dbm() - 7.3).abs() < 1e-9);
    assert!(levels[1].contains(0) && !levels[1].contains(1) && !levels[1].contains(2 * loads().len()));
    assert_eq!(DriveLevel::nearest(&levels, Power::from_dbm(6.9)), Some(&levels[0]));
    assert_eq!(DriveLevel::nearest(&levels, Power::from_dbm(8.0)), None);
    assert!(matches!(find([0.0, 1.0], 3.0), Err(Error::MixedDrives)));
}
