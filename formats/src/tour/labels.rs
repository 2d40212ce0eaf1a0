//! What the words before a run of numbers say about it.

const TOUR_WORDS: &[&str] =
    &["tour", "route", "path", "order", "permutation", "solution", "cycle", "sequence", "cities"];
const LENGTH_WORDS: &[&str] = &["length", "cost", "distance", "dist"];
/// Alone, these may be about anything. Beside a word for the tour or its length, they are about that.
const VAGUE_WORDS: &[&str] = &["len", "weight", "total", "objective", "obj"];
const FINAL_WORDS: &[&str] =
    &["best", "final", "optimal", "shortest", "improved", "optimized", "optimised"];
/// The other words that may stand beside a claimed length.
const FILLERS: &[&str] = &[
    "the", "of", "is", "with", "has", "and", "found", "minimum", "minimal", "min", "value", "tsp",
    "visiting", "km", "m", "miles", "units",
];
/// These mark a list as the input, or as where a search began.
const EARLY_WORDS: &[&str] =
    &["initial", "start", "starting", "original", "input", "before", "reference", "known"];
const SUCCESSOR_WORDS: &[&str] = &["successor", "successors", "succ", "next"];
const CITY_WORDS: &[&str] = &["city", "node", "vertex", "point", "stop"];

/// What NumPy and PyTorch print before a list.
const WRAPPERS: &[&str] = &["np", "array", "tensor"];

/// How surely a number is the length of the answer, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sureness {
    /// It is labelled as a length.
    Sure,
    /// It stands alone beside the tour.
    Bare,
    /// It is a claim only if it is of about the right size, as `Total:` or `Objective:` may be.
    Vague,
    /// It may be the length of another tour, so it can be true but never false.
    Doubtful,
}

/// A label's words in lower case. Those with a digit name a run or an instance, and are left out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Label(pub(super) Vec<String>);

impl Label {
    pub(super) fn new(text: &str) -> Self {
        let mut spaced = String::new();
        let mut last = ' ';
        for letter in text.chars() {
            spaced.extend((last.is_lowercase() && letter.is_uppercase()).then_some(' '));
            spaced.push(letter);
            last = letter;
        }
        let words = spaced.split(|letter: char| !letter.is_alphanumeric());
        Self(
            words
                .filter(|word| {
                    !word.is_empty()
                        && word.chars().all(char::is_alphabetic)
                        && !WRAPPERS.contains(word)
                })
                .map(str::to_lowercase)
                .collect(),
        )
    }

    fn has(&self, known: &[&str]) -> bool {
        self.0.iter().any(|word| known.contains(&word.as_str()))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn is_all_known(&self) -> bool {
        let lists = [TOUR_WORDS, LENGTH_WORDS, VAGUE_WORDS, FINAL_WORDS, FILLERS];
        self.0.iter().all(|word| lists.iter().any(|known| known.contains(&word.as_str())))
    }

    pub(super) fn names_a_tour(&self) -> bool {
        self.has(TOUR_WORDS)
            && !self.has(LENGTH_WORDS)
            && !self.has(VAGUE_WORDS)
            && self.0 != ["cities"]
    }

    /// Whether it names a tour and says nothing else, as a key of JSON or a heading may.
    pub(super) fn is_only_of_a_tour(&self) -> bool {
        self.is_all_known() && (self.names_a_tour() || self.0 == ["cities"])
    }

    pub(super) fn names_successors(&self) -> bool {
        self.has(SUCCESSOR_WORDS)
    }

    pub(super) fn names_one_city(&self) -> bool {
        self.0.len() == 1 && self.has(CITY_WORDS)
    }

    pub(super) fn is_final(&self) -> bool {
        self.has(FINAL_WORDS) && !self.is_early()
    }

    pub(super) fn is_early(&self) -> bool {
        self.has(EARLY_WORDS)
    }

    pub(super) fn shares_a_word_with(&self, other: &Self) -> bool {
        self.0.iter().any(|word| other.0.contains(word))
    }

    /// How surely it labels the length of an answer, if it labels a length at all.
    pub(super) fn claims(&self) -> Option<Sureness> {
        let is_of_an_edge = self.0.len() == 2 && self.0[0].starts_with("min");
        if !self.has(LENGTH_WORDS) && !self.has(VAGUE_WORDS) {
            None
        } else if !self.is_all_known() || self.has(&["cities"]) {
            Some(Sureness::Doubtful)
        } else if (self.has(LENGTH_WORDS) && !is_of_an_edge)
            || self.has(TOUR_WORDS)
            || self.has(FINAL_WORDS)
        {
            Some(Sureness::Sure)
        } else {
            Some(Sureness::Vague)
        }
    }
}
