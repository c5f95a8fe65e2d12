//! A recording's channel, surveyed for impacts and then picked.

use std::sync::Arc;

use super::impact::{Pick, PickedImpact, pick_impact};
use super::select;
use super::window::ChosenBaseline;
use crate::error::Result;
use crate::ingest::{Channel, Recording};
use crate::reduce::MOTION_CLASS;
use crate::reduce::detect::Survey;
use crate::reduce::instrument::Instrument;
use crate::reduce::record::signal::Signal;
use crate::reduce::result::Origin;
use crate::reduce::setup::Setup;
use crate::signal::cfc::Cfc;
use crate::standing::Standing;
use crate::warning::{Code, Warning};

/// A recording's channel in m/s², with the impacts in it. No pick has a part in this, so it serves
/// for any number of them.
pub struct Surveyed {
    /// Its place among the recording's channels.
    channel: usize,
    pub origin: Origin,
    pub signal: Arc<Signal>,
    survey: Survey,
}

impl Surveyed {
    pub fn of(recording: &Recording, setup: &Setup) -> Result<Self> {
        let chosen = select::choose(recording, setup)?;
        let blame = |error| chosen.channel.blame(error);
        let mut signal = Signal::prepare(chosen.channel, setup).map_err(blame)?;
        signal.leave_out_padding(setup.contact_s.or(chosen.channel.stated.contact));
        let survey = Survey::of(&signal).map_err(blame)?;
        chosen.confirm(survey.largest_velocity_change(), setup)?;
        let is_before = |channel: &&Channel| !std::ptr::eq(*channel, chosen.channel);
        Ok(Self {
            channel: recording.channels.iter().take_while(is_before).count(),
            origin: chosen.origin,
            signal: Arc::new(signal),
            survey,
        })
    }

    /// `recording` is the one that was surveyed, and `carried` a contact from another recorder.
    pub fn pick<'a>(
        &'a self,
        recording: &'a Recording,
        setup: &Setup,
        carried: Option<Pick>,
    ) -> Result<PickedRecord<'a>> {
        let channel = &recording.channels[self.channel];
        let blame = |error| channel.blame(error);
        let mut setup = setup.clone();
        let mut chosen_baseline = None;
        if let (None, Some(window)) = (setup.offset_m_s2, setup.baseline_s) {
            let chosen = ChosenBaseline::of(&self.signal, window).map_err(blame)?;
            setup.offset_m_s2 = Some(chosen.level);
            chosen_baseline = Some(chosen);
        }
        let mut warnings = inherited_warnings(recording, channel, &self.signal, &setup)?;
        let switch = match &setup.contact_channel {
            Some(name) if setup.contact_s.is_none() => Some(recording.channel(name)?),
            _ => None,
        };
        let mut impact = pick_impact(
            channel,
            switch,
            carried,
            &self.signal,
            &self.survey,
            &setup,
            &mut warnings,
        )
        .map_err(blame)?;
        if let Some(chosen) = chosen_baseline {
            let error = &mut impact.picks.offset.error;
            *error = error.max(impact.detection.noise.of_mean(chosen.duration));
        }
        Ok(PickedRecord {
            surveyed: self,
            recording,
            channel,
            setup,
            impact,
            chosen_baseline,
            warnings,
        })
    }
}

/// A record with its contact, end and offset. These need neither the mass nor the speed.
pub struct PickedRecord<'a> {
    pub surveyed: &'a Surveyed,
    pub recording: &'a Recording,
    pub channel: &'a Channel,
    pub impact: PickedImpact,
    pub warnings: Vec<Warning>,
    pub setup: Setup,
    pub chosen_baseline: Option<ChosenBaseline>,
}

impl PickedRecord<'_> {
    pub fn instruments(&self) -> Vec<Instrument> {
        Instrument::of_channel(self.channel, &self.setup.instruments, &self.setup.serials)
    }
}

fn inherited_warnings(
    recording: &Recording,
    channel: &Channel,
    signal: &Signal,
    setup: &Setup,
) -> Result<Vec<Warning>> {
    let mut warnings = [
        &recording.warnings[..],
        &channel.warnings,
        &signal.trace.warnings,
    ]
    .concat();
    // A given unit settles a file that states two.
    for warning in &mut warnings {
        if warning.code == Code::UnitOverridden && setup.unit.is_some() {
            warning.standing = Standing::Sound;
        }
    }
    let filter = Cfc::new(MOTION_CLASS, signal.grid().rate).map_err(|e| channel.blame(e))?;
    warnings.extend(filter.low_rate_warning());
    warnings.extend(channel.already_filtered());
    Ok(warnings)
}
