//! The renderer, seen through the public API and held against formulas, properties and a plain
//! reference renderer that shares no code with it.

mod agreement;
mod cameras;
mod classics;
mod coincident;
mod coverage;
mod depth;
mod determinism;
mod environment;
mod extremes;
mod formulas;
mod framing;
mod invalid;
mod lighting;
mod maps;
mod occlusion;
mod passes;
mod random;
mod reference;
mod senseless;
mod shadows;
mod sprites;
mod stage;
mod supersampling;
mod texturing;
mod tone_mapping;
mod translucency;
mod wireframe;
