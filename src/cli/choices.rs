//! The flags that take one of a few words.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::assess::risk::{Edition, Standard};
use crate::assess::validate::Alignment;
use crate::reduce::Method;
use crate::study::dyna::SolverUnits;
use crate::study::inertia::{Exponent, MODELS};
use crate::units::System;

struct Offered<T> {
    word: PossibleValue,
    value: T,
}

fn choice<T>(word: &'static str, value: T) -> Offered<T> {
    Offered {
        word: PossibleValue::new(word),
        value,
    }
}

impl<T> Offered<T> {
    fn help(self, help: &'static str) -> Self {
        Self {
            word: self.word.help(help),
            value: self.value,
        }
    }
}

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Vec<Offered<T>>,
) -> impl TypedValueParser<Value = T> {
    let words: Vec<PossibleValue> = choices.iter().map(|choice| choice.word.clone()).collect();
    let choices = std::sync::Arc::new(choices);
    PossibleValuesParser::new(words).try_map(move |typed| {
        let found = choices
            .iter()
            .find(|choice| choice.word.matches(&typed, true));
        found
            .map(|choice| choice.value)
            .ok_or("this is not a choice")
    })
}

pub fn system() -> impl TypedValueParser<Value = System> {
    one_of(vec![
        choice("us", System::Us).help("lb, mph, in, kip, kip-in"),
        choice("si", System::Si).help("kg, km/h, mm, kN, kJ"),
    ])
}

pub fn method() -> impl TypedValueParser<Value = Method> {
    one_of(vec![
        choice("j211", Method::J211).help(
            "Force from CFC 60 and motion from CFC 180, integrated from 20 ms before contact",
        ),
        choice("worksheet", Method::Worksheet)
            .help("CFC 60 for everything, integrated from contact, as in older reports"),
    ])
}

pub fn standard() -> impl TypedValueParser<Value = Standard> {
    one_of(vec![
        choice("mash", Standard::Mash),
        choice("nchrp350", Standard::Nchrp350),
        choice("en1317", Standard::En1317),
    ])
}

pub fn edition() -> impl TypedValueParser<Value = Edition> {
    one_of(vec![
        choice("2010", Edition::Of2010),
        choice("1998", Edition::Of1998),
    ])
}

pub fn alignment() -> impl TypedValueParser<Value = Alignment> {
    one_of(vec![
        choice("time", Alignment::Time).help("Each file's own clock"),
        choice("contact", Alignment::Contact)
            .help("Each file's contact, with offsets removed and signs matched"),
    ])
}

pub fn solver_units() -> impl TypedValueParser<Value = SolverUnits> {
    one_of(vec![
        choice("m-s-kg", SolverUnits::Metre).help("Forces in N"),
        choice("mm-s-t", SolverUnits::Tonne).help("Forces in N"),
        choice("mm-ms-kg", SolverUnits::Kilonewton).help("Forces in kN"),
        choice("mm-ms-g", SolverUnits::Gram).help("Forces in N"),
        choice("in-s-lbf", SolverUnits::Inch).help("Forces in lbf"),
    ])
}

/// `None` is a power law.
pub fn model() -> impl TypedValueParser<Value = Option<Exponent>> {
    let helps = [
        "A power law at one station",
        "The soil's resistance and the post's inertia, fitted to all stations at once",
        "The same, with the soil's resistance as the square of embedment",
    ];
    let offered = MODELS.into_iter().zip(helps);
    one_of(
        offered
            .map(|((word, value), help)| choice(word, value).help(help))
            .collect(),
    )
}
