//! A formula with one material's numbers folded in.

use crate::scene::Formula;
use crate::scene::formula::{Input, Node, Operation};

pub struct Program {
    /// Each operation after its arguments, and whether it depends on the light.
    pub steps: Vec<(Operation, bool)>,
    /// Red, green and blue of the diffuse light, and then of the specular light.
    pub results: [Node; 6],
}

impl Program {
    /// `gloss` is the shininess and the roughness, unless a map varies them.
    pub fn new(formula: &Formula, gloss: Option<[f32; 2]>) -> Self {
        let mut results = formula.results;
        let graph = formula.graph.specialised(&mut results, |input| match input {
            Input::Shininess => gloss.map(|[shininess, _]| shininess),
            Input::Roughness => gloss.map(|[_, roughness]| roughness),
            _ => None,
        });
        let mut steps = Vec::<(Operation, bool)>::with_capacity(graph.operations().len());
        for mut operation in graph.operations().iter().copied() {
            let is_light = matches!(operation, Operation::Input(Input::L(_)));
            let follows = operation.arguments().iter().any(|&node| steps[node as usize].1);
            steps.push((operation, is_light || follows));
        }
        Self { steps, results }
    }
}
