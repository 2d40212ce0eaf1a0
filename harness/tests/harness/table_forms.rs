//! Random small instances in every form of a table read back as themselves, or are refused.

use fastrand::Rng;
use tourgate::Instance;

type Table = Vec<Vec<String>>;

fn names(rng: &mut Rng, cities: usize) -> Vec<String> {
    let style = rng.usize(..9);
    let first = rng.usize(..2);
    let name = |city: usize| {
        let word = ["Aston", "Brill", "Crewe", "Dover", "Epsom", "Frome", "Gosport", "Hythe"][city];
        let number = rng.usize(1..99);
        match style {
            0 => word.to_owned(),
            1 => (city + first).to_string(),
            2 => (100 * (city + 1) + number).to_string(),
            3 => format!("{number} {word} Rd"),
            4 => format!("{number} {word} Rd, {word}, ZZ {}", 10_000 + number),
            5 => format!("Stop {}", city + 1),
            6 => format!("{word}; gate {number} | {city}"),
            7 => format!("{number} {city}"),
            _ => format!("{word} {number},{city}"),
        }
    };
    (0..cities).map(name).collect()
}

/// With quotes where a spreadsheet would put them.
fn render(rng: &mut Rng, table: &Table) -> String {
    let delimiter = [",", ";", "\t", "|", " "][rng.usize(..5)];
    let field = |cell: &String| {
        if cell.contains(delimiter) || (cell.is_empty() && delimiter == " ") {
            format!("\"{cell}\"")
        } else {
            cell.clone()
        }
    };
    table
        .iter()
        .map(|row| row.iter().map(field).collect::<Vec<_>>().join(delimiter) + "\n")
        .collect()
}

fn row<const N: usize>(cells: [&str; N]) -> Vec<String> {
    cells.map(str::to_owned).into()
}

fn points(rng: &mut Rng, names: &[String]) -> (Table, Vec<Vec<f64>>) {
    let (scale, most) = [(1.0, 1000), (1.0, 100), (4.0, 4000)][rng.usize(..3)];
    let points: Vec<_> =
        names.iter().map(|_| [(); 2].map(|()| rng.usize(..most) as f64 / scale)).collect();
    let has_names = rng.bool();
    let has_index = rng.bool();
    let mut table = Table::from_iter(rng.bool().then(|| row(["id", "name", "x", "y"])));
    for (city, [x, y]) in points.iter().enumerate() {
        table.push(vec![city.to_string(), names[city].clone(), x.to_string(), y.to_string()]);
    }
    for row in &mut table {
        row.drain(1..if has_names { 1 } else { 2 });
        row.drain(..usize::from(!has_index));
    }
    let from = |[x, y]: &[f64; 2]| points.iter().map(|to| (x - to[0]).hypot(y - to[1])).collect();
    (table, points.iter().map(from).collect())
}

fn distances(rng: &mut Rng, cities: usize, is_symmetric: bool) -> Vec<Vec<f64>> {
    let (scale, most) = [(1.0, 1000), (1.0, 10), (4.0, 400)][rng.usize(..3)];
    let mut all = vec![vec![0.0; cities]; cities];
    for (from, to) in (0..cities).flat_map(|from| (0..from).map(move |to| (from, to))) {
        all[from][to] = rng.usize(1..most) as f64 / scale;
        all[to][from] =
            if is_symmetric { all[from][to] } else { rng.usize(1..most) as f64 / scale };
    }
    all
}

fn matrix(rng: &mut Rng, names: &[String]) -> (Table, Vec<Vec<f64>>) {
    // Full, a lower triangle, or an upper one.
    let half = rng.usize(..4).saturating_sub(1);
    let is_symmetric = half > 0 || rng.bool();
    let all = distances(rng, names.len(), is_symmetric);
    let labels = rng.usize(..3);
    let has_header = rng.bool();
    let diagonal = ["0", "0", "inf", "-"][rng.usize(..4)];
    let mut columns: Vec<_> = (0..names.len()).collect();
    if labels > 0 && has_header && half == 0 && rng.bool() {
        rng.shuffle(&mut columns);
    }
    let corner = [row(["", ""]), row(["name", "address"])][rng.usize(..2)][..labels].to_vec();
    let header = corner.into_iter().chain(columns.iter().map(|&city| names[city].clone()));
    let mut table = Table::from_iter(has_header.then(|| header.collect()));
    for (from, name) in names.iter().enumerate() {
        let cell = |&to: &usize| match half {
            _ if from == to => diagonal.to_owned(),
            1 if to > from => String::new(),
            2 if to < from => String::new(),
            _ => all[from][to].to_string(),
        };
        let labels = [name.clone(), format!("{from} High St")].into_iter().take(labels);
        table.push(labels.chain(columns.iter().map(cell)).collect());
    }
    (table, all)
}

fn pairs(rng: &mut Rng, names: &[String]) -> (Table, Vec<Vec<f64>>) {
    let cities = names.len();
    let has_both_ways = rng.bool();
    let has_loops = rng.u8(..4) == 0;
    let has_index = rng.bool();
    let all = distances(rng, cities, !has_both_ways);
    let headers =
        [None, Some(row(["", "from", "to", "km"])), Some(row(["", "stop1", "stop2", "length"]))];
    let mut table = Table::from_iter(headers[rng.usize(..3)].clone());
    for (from, to) in (0..cities).flat_map(|from| (0..cities).map(move |to| (from, to))) {
        if from < to || (from > to && has_both_ways) || (from == to && has_loops) {
            let index = table.len().to_string();
            table.push(vec![
                index,
                names[from].clone(),
                names[to].clone(),
                all[from][to].to_string(),
            ]);
        }
    }
    for row in &mut table {
        row.drain(..usize::from(!has_index));
    }
    (table, all)
}

fn is_same(instance: &Instance, all: &[Vec<f64>]) -> bool {
    let is_near = |from: usize, to: usize| {
        (instance.in_user_units(instance.distance(from, to)) - all[from][to]).abs() < 1e-5
    };
    instance.cities() == all.len()
        && (0..all.len()).all(|from| (0..all.len()).all(|to| is_near(from, to)))
}

#[test]
fn a_table_is_never_read_as_another_instance() {
    const CASES: usize = 500;
    let mut rng = Rng::with_seed(1);
    let mut misread = Vec::new();
    for form in [points, matrix, pairs] {
        let mut refused = Vec::new();
        for _ in 0..CASES {
            let cities = rng.usize(4..=8);
            let names = names(&mut rng, cities);
            let (table, all) = form(&mut rng, &names);
            let text = render(&mut rng, &table);
            match tourgate::read_any_instances(text.as_bytes()) {
                Ok(read) if read.len() == 1 && is_same(&read[0], &all) => {}
                Ok(_) => misread.push(text),
                Err(error) => refused.push(format!("{text}{error}")),
            }
        }
        // Otherwise a reader that refuses all would pass.
        assert!(refused.len() < CASES / 10, "{} refused, such as\n{}", refused.len(), refused[0]);
    }
    assert!(
        misread.is_empty(),
        "{} misread:\n{}",
        misread.len(),
        misread[..misread.len().min(5)].join("\n")
    );
}
