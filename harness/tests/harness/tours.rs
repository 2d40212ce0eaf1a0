use crate::support::{Desk, files_in, fixture};

#[test]
fn every_form_of_the_same_tour_has_the_same_length() {
    let desk = Desk::new();
    for instance in ["plain.tsp", "ids-from-zero.tsp", "judge.txt", "header.csv"] {
        for tour in files_in(fixture("same-tour")) {
            let line = format!(
                "check '{}' '{}' --metric EUC_2D",
                fixture(&format!("same-cities/{instance}")),
                tour.display()
            );
            assert_eq!(desk.result(&line)["length"], 211, "{line}");
        }
    }
}

#[test]
fn faults_are_worded_in_the_files_own_ids() {
    let desk = Desk::new();
    for (instance, tour, message) in [
        (
            "plain.tsp",
            "TOUR_SECTION\n1 2 2 4 5 -1",
            "invalid-tour: city 2 is repeated, and city 3 is missing",
        ),
        ("plain.tsp", "0\n1\n1\n3\n4", "invalid-tour: city 1 is repeated, and city 2 is missing"),
        (
            "plain.tsp",
            "1 2 3 5",
            "city 4 is missing; the tour lists 4 cities, and the instance has 5",
        ),
        ("plain.tsp", "1 2 3 4 9", "there is no city 9: they are numbered 1 to 5"),
        (
            "plain.tsp",
            "2 0 4 1 3\n212",
            "wrong-length: the claimed length is 212, and the tour measures 211",
        ),
        (
            "plain.tsp",
            "5 5\n0 1 1\n1 0 1\n2 3 1\n3 4 1\n4 2 1",
            "line 3: this edge ends at city 0, and the next starts at city 2",
        ),
        (
            "id-and-swapped-columns.csv",
            "100 103 103 109 112",
            "city 103 is repeated, and city 106 is missing",
        ),
    ] {
        desk.pipe(
            &format!("check '{}' -", fixture(&format!("same-cities/{instance}"))),
            tour.as_bytes(),
        )
        .exits(1)
        .says(message);
    }
}

#[test]
fn a_file_without_a_tour_is_a_verdict() {
    let desk = Desk::new();
    desk.write("bad.tour", "1\n2\nthree\n");
    desk.run(&format!("check '{}' bad.tour", fixture("same-cities/plain.tsp")))
        .exits(1)
        .says("unreadable-output: line 3: expected a city's number, and found \"three\"");
}

#[test]
fn a_fault_in_the_users_own_rows_is_told_as_such() {
    let desk = Desk::new();
    desk.write("stops.csv", "name,x,y\na,0,0\nb,3,0\nc,3,4\n");
    let check = |rows: &str| desk.pipe("check stops.csv -", rows.as_bytes());
    check("name,x,y\na,0,0\nc,3,n/a\nb,3,0\n").exits(1).says("line 3: column y: expected a number");
    check("name,x,y\na,0,0\nc,3,5\nb,3,0\n").exits(1).says("the instance has no city at 3, 5");
}

#[test]
fn the_accepted_answer_to_the_worked_example_deviates_as_specified() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/instances/example.txt");
    let answer = b"0 4 3 2 5 1\n7\n0 4 8 9 13 12 14 11 3 7 15 10 6 2 5 1\n57\n";
    let json =
        Desk::new().pipe(&format!("check '{example}' - --format json"), answer).exits(0).json();
    let deviations = [0, 1].map(|set| json["results"][set]["deviation"].as_f64().unwrap());
    assert_eq!(format!("{:.1}", (deviations[0] + deviations[1]) / 2.0), "29.6");
}
