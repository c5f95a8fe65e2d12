//! What files call their sample rate, their time step and their first time: in lower case, and
//! without blanks, hyphens or underscores.

pub const RATE: [&str; 8] = [
    "samplerate",
    "samplingrate",
    "samplefrequency",
    "samplingfrequency",
    "scanrate",
    "datarate",
    "rate",
    "fs",
];
pub const STEP: [&str; 12] = [
    "step",
    "timestep",
    "dt",
    "deltat",
    "deltax",
    "increment",
    "timeincrement",
    "interval",
    "tinterval",
    "sampleinterval",
    "samplinginterval",
    "sampleperiod",
];
pub const START: [&str; 7] = [
    "start",
    "starttime",
    "tstart",
    "t0",
    "x0",
    "firsttime",
    "timeoffirstsample",
];
