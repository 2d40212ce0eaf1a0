//! What a solver prints or writes as its answer.

use tourgate_solver::{Instance, Tour};

use super::answers::read_answers;
use super::choice::{Expected, Origin, Understood};
use super::claim::Seen;
use super::order::{self, verify_places, without_closing};
use super::tour_file::read_tour;
use super::{Answer, AnswerForm, Fault};
use crate::data_set::DataSet;
use crate::ids::Ids;
use crate::options::ReadOptions;
use crate::portable;

/// What a solver's output is to be read as.
#[derive(Clone, Copy)]
pub enum OutputFormat {
    /// The judge format, from a program that was sent the same.
    Judge,
    /// The judge format, with lengths in the instance's own metric.
    Worker,
    /// One tour, in any known form.
    Tour,
    /// The same, but closed through a city that stands for an open route's ends.
    ThroughDepot,
}

/// Verifies a solver's output, and gives one answer for each data set.
pub fn read_output(
    text: &str,
    format: OutputFormat,
    form: &AnswerForm,
    data_sets: &[&DataSet],
) -> Vec<Answer> {
    let one =
        |data_set: &DataSet| understand(text, form, data_set).map(|understood| understood.tour);
    match format {
        OutputFormat::Judge => read_answers(text, data_sets, Seen::Judge),
        OutputFormat::Worker => read_answers(text, data_sets, Seen::Anything),
        OutputFormat::Tour => vec![one(data_sets[0])],
        OutputFormat::ThroughDepot => {
            let instance = &data_sets[0].instance;
            let closed = DataSet::new("", portable::with_depot(instance), Ids::From(1));
            vec![one(&closed).and_then(|tour| cut_at_depot(&tour, instance))]
        }
    }
}

/// Reads a solver's one tour, and finds the form of its answer.
pub fn understand(text: &str, form: &AnswerForm, data_set: &DataSet) -> Result<Understood, Fault> {
    let expected = Expected { data_set, ids: &Ids::From(1), form, origin: Origin::Solver };
    read_tour(text, expected, &ReadOptions::default())
}

/// The tour on a line that a solver has printed on its way, if there is a valid one.
pub fn interim_tour(line: &str, data_set: &DataSet) -> Option<Tour> {
    let list = tour_in(line, data_set.instance.cities())?;
    let ids = list
        .split(|letter: char| !letter.is_ascii_digit())
        .filter(|token| !token.is_empty())
        .map(str::parse);
    let ids: Vec<i64> = ids.collect::<Result<_, _>>().ok()?;
    let listed = without_closing(&ids, &data_set.instance);
    order::verify_listed(listed, &Ids::From(1), &data_set.instance, false).ok()
}

/// The part of a line that follows any label, if that is as many whole numbers as a tour has.
pub fn tour_in(line: &str, cities: usize) -> Option<&str> {
    let list = line.rsplit([':', '=', '#']).next()?;
    let numbers =
        list.split(|letter: char| !letter.is_ascii_digit()).filter(|token| !token.is_empty());
    let is_plain = !list.contains(|letter: char| letter.is_alphabetic() || letter == '.');
    (is_plain && (cities..=cities + 1).contains(&numbers.count())).then_some(list)
}

fn cut_at_depot(tour: &Tour, instance: &Instance) -> Answer {
    let depot = instance.cities();
    let [start, end] = portable::ends_from_one(instance);
    let around = tour.order().iter().chain(tour.order()).map(|&city| city as usize);
    let mut order: Vec<_> = around.skip_while(|&city| city != depot).skip(1).take(depot).collect();
    if instance.is_symmetric()
        && (order[0] + 1 == end as usize || order[depot - 1] + 1 == start as usize)
    {
        order.reverse();
    }
    verify_places(&order, instance)
}
