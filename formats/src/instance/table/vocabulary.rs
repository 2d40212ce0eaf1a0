//! What people call their columns.

pub(super) const X: &[&str] = &["x", "xcoord", "xcoordinate", "xpos", "easting"];
pub(super) const Y: &[&str] = &["y", "ycoord", "ycoordinate", "ypos", "northing"];
pub(super) const Z: &[&str] = &["z", "zcoord", "zcoordinate", "zpos"];
#[rustfmt::skip]
pub(super) const LATITUDE: &[&str] = &[
    "lat", "latitude", "lattitude", "latitud", "latitudine", "breite", "breitengrad", "breedte", "breedtegraad", "breddegrad",
    "bredd", "leveysaste", "szerokość", "szerokosc", "šířka", "szélesség", "enlem", "lintang", "πλάτος", "широта",
    "纬度", "緯度", "위도", "vĩ",
];
#[rustfmt::skip]
pub(super) const LONGITUDE: &[&str] = &[
    "lon", "lng", "long", "longitude", "longtitude", "longitud", "longitudine", "länge", "laenge", "längengrad",
    "laengengrad", "lengte", "lengtegraad", "lengdegrad", "længdegrad", "längd", "pituusaste", "długość", "dlugosc", "délka",
    "hosszúság", "boylam", "bujur", "μήκος", "долгота", "довгота", "经度", "經度", "経度", "경도", "kinh",
];
pub(super) const ID: &[&str] = &["id", "cityid", "index", "node", "no", "nr", "#"];
pub(super) const NAME: &[&str] =
    &["name", "label", "title", "city", "stop", "place", "ort", "nom", "nombre"];
#[rustfmt::skip]
pub(super) const PAIRS: &[[&str; 2]] = &[
    ["from", "to"], ["source", "target"], ["source", "destination"], ["origin", "destination"], ["origin", "dest"],
    ["src", "dst"], ["src", "dest"], ["von", "nach"], ["origen", "destino"], ["origem", "destino"], ["origine", "destination"],
    ["start", "end"], ["originindex", "destinationindex"], ["fromid", "toid"], ["inputid", "targetid"], ["originid", "destinationid"],
];
#[rustfmt::skip]
const UNITS: &[&str] = &[
    "m", "km", "mm", "cm", "µm", "um", "mi", "ft", "in", "px", "meter", "meters", "metre", "metres", "mile", "miles",
    "deg", "degree", "degrees", "°", "°n", "°e", "degrees_north", "degrees_east", "s", "sec", "min", "mins", "h", "kg", "unit", "units",
];

pub(super) fn is_unit(word: &str) -> bool {
    let word = word.trim_matches(['(', ')', '[', ']']);
    UNITS.iter().any(|unit| unit.eq_ignore_ascii_case(word))
}

fn words_of(name: &str) -> impl Iterator<Item = &str> {
    name.split(|character: char| !character.is_alphabetic())
}

/// The columns called one of `words`, or failing that, those with one among the words of their name.
pub(super) fn matching(names: &[&str], words: &[&str]) -> Vec<usize> {
    let those = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..names.len()).filter(|&column| test(&names[column].to_lowercase())).collect()
    };
    let exact = those(&|name| words.contains(&name));
    if exact.is_empty() {
        those(&|name| words_of(name).any(|word| !word.is_empty() && words.contains(&word)))
    } else {
        exact
    }
}

/// Whether a name is made like that of the x column: `pos_z` beside `pos_x`, but no `z-score`.
pub(super) fn is_z_beside(name: &str, x: &str) -> bool {
    let name = name.to_lowercase();
    let x = x.to_lowercase();
    Z.contains(&name.as_str())
        || words_of(&name)
            .filter(|word| !Z.contains(word))
            .eq(words_of(&x).filter(|word| !X.contains(word)))
}

pub(crate) fn name_coordinates(names: &[&str]) -> bool {
    let has = |words: &[&str]| !matching(names, words).is_empty();
    (has(X) && has(Y)) || (has(LATITUDE) && has(LONGITUDE))
}

/// The names of the two numbers in a cell, from the title of its column.
pub(super) fn halves(title: &str) -> [&'static str; 2] {
    let title = title.to_lowercase();
    let place = |words: &[&str]| words.iter().filter_map(|word| title.find(word)).min();
    match (place(LATITUDE), place(LONGITUDE)) {
        (Some(latitude), Some(longitude)) if latitude < longitude => ["lat", "lon"],
        (Some(_), Some(_)) => ["lon", "lat"],
        _ => ["x", "y"],
    }
}

/// Whether a column's name may also mean a size. In many languages, latitude and longitude are a
/// parcel's width and length too.
pub(super) fn is_also_a_size(name: &str) -> bool {
    let name = name.to_lowercase();
    let is_plain = |word: &str| {
        ["lat", "lon", "lng", "x", "y", "east", "north"].iter().any(|start| word.starts_with(start))
            || word.contains("grad")
    };
    !words_of(&name).any(is_plain)
}

pub(super) fn is_total(label: &str) -> bool {
    ["total", "totals", "grand total", "sum"].iter().any(|word| label.eq_ignore_ascii_case(word))
}

/// The columns of a pair's two cities, if the header names them.
pub(super) fn named_ends(names: &[&str]) -> Option<[usize; 2]> {
    PAIRS.iter().find_map(|words| {
        match words.map(|word| matching(names, &[word])).each_ref().map(Vec::as_slice) {
            [&[from], &[to]] if from != to => Some([from, to]),
            _ => None,
        }
    })
}
