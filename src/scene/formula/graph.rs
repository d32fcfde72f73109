//! A formula as operations on single numbers, each stored once and after its arguments.

use std::collections::HashMap;

/// An operation's place in its graph.
pub type Node = u32;

/// What a formula is given. The vectors have an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    N(usize),
    L(usize),
    V(usize),
    Shininess,
    Roughness,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The bits of a float.
    Constant(u32),
    Input(Input),
    Add([Node; 2]),
    Sub([Node; 2]),
    Mul([Node; 2]),
    Div([Node; 2]),
    /// This and the next give the second argument if the first is NaN.
    Min([Node; 2]),
    Max([Node; 2]),
    /// This and the next give 1 or 0.
    Less([Node; 2]),
    Equal([Node; 2]),
    /// Of y and x.
    Atan([Node; 2]),
    Pow([Node; 2]),
    /// To a whole power, from 2 to [`Graph::HIGHEST_WHOLE_POWER`].
    WholePow(Node, u32),
    Abs(Node),
    Floor(Node),
    Sqrt(Node),
    Exp2(Node),
    Log2(Node),
    Sin(Node),
    /// The second where the first is not 0, and else the third.
    Select([Node; 3]),
    /// Of the first three and the last three.
    Dot([Node; 6]),
}

impl Operation {
    pub fn arguments(&mut self) -> &mut [Node] {
        use Operation::*;
        match self {
            Constant(_) | Input(_) => &mut [],
            WholePow(a, _) | Abs(a) | Floor(a) | Sqrt(a) | Exp2(a) | Log2(a) | Sin(a) => {
                std::slice::from_mut(a)
            }
            Add(all) | Sub(all) | Mul(all) | Div(all) | Min(all) | Max(all) | Less(all)
            | Equal(all) | Atan(all) | Pow(all) => all,
            Select(all) => all,
            Dot(all) => all,
        }
    }

    /// Its value, if `known` has all that it takes.
    fn fold(self, known: impl Fn(Node) -> Option<f32>) -> Option<f32> {
        let both =
            |[a, b]: [Node; 2], apply: fn(f32, f32) -> f32| Some(apply(known(a)?, known(b)?));
        match self {
            Self::Constant(_) | Self::Input(_) | Self::Select(_) => None,
            Self::Add(all) => both(all, |a, b| a + b),
            Self::Sub(all) => both(all, |a, b| a - b),
            Self::Mul(all) => both(all, |a, b| a * b),
            Self::Div(all) => both(all, |a, b| a / b),
            Self::Min(all) => both(all, |a, b| if a < b { a } else { b }),
            Self::Max(all) => both(all, |a, b| if a > b { a } else { b }),
            Self::Less(all) => both(all, |a, b| (a < b).into()),
            Self::Equal(all) => both(all, |a, b| (a == b).into()),
            Self::Atan(all) => both(all, f32::atan2),
            Self::Pow(all) => both(all, f32::powf),
            Self::WholePow(a, power) => Some(known(a)?.powi(power as i32)),
            Self::Abs(a) => known(a).map(f32::abs),
            Self::Floor(a) => known(a).map(f32::floor),
            Self::Sqrt(a) => known(a).map(f32::sqrt),
            Self::Exp2(a) => known(a).map(f32::exp2),
            Self::Log2(a) => known(a).map(f32::log2),
            Self::Sin(a) => known(a).map(f32::sin),
            Self::Dot(all) => (0..3).map(|i| both([all[i], all[i + 3]], |a, b| a * b)).sum(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    operations: Vec<Operation>,
    nodes: HashMap<Operation, Node>,
}

impl Graph {
    /// Up to here, squaring is quicker than a logarithm and an exponential.
    const HIGHEST_WHOLE_POWER: f32 = 256.0;

    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    pub fn constant(&mut self, value: f32) -> Node {
        self.add(Operation::Constant(value.to_bits()))
    }

    pub fn value_of(&self, node: Node) -> Option<f32> {
        match self.operations[node as usize] {
            Operation::Constant(bits) => Some(f32::from_bits(bits)),
            _ => None,
        }
    }

    /// The node that has the operation's value: a constant or an earlier one, where that can be.
    pub fn add(&mut self, operation: Operation) -> Node {
        let known = |node| self.value_of(node);
        if let Some(value) = operation.fold(known) {
            return self.constant(value);
        }
        match operation {
            Operation::Select([test, yes, no]) if known(test).is_some() => {
                if known(test) == Some(0.0) { no } else { yes }
            }
            Operation::Mul([a, one] | [one, a])
            | Operation::Div([a, one])
            | Operation::Pow([a, one])
                if known(one) == Some(1.0) =>
            {
                a
            }
            Operation::Pow([base, power])
                if let Some(whole @ 2.0..=Self::HIGHEST_WHOLE_POWER) = known(power)
                    && whole.fract() == 0.0 =>
            {
                self.add(Operation::WholePow(base, whole as u32))
            }
            _ => *self.nodes.entry(operation).or_insert_with(|| {
                self.operations.push(operation);
                self.operations.len() as Node - 1
            }),
        }
    }

    /// Just what the results need, with those inputs folded in that have a `value`. The results are
    /// changed to their new nodes.
    pub fn specialised(&self, results: &mut [Node], value: impl Fn(Input) -> Option<f32>) -> Self {
        // Twice, since folding leaves nodes behind that nothing needs any more.
        self.pruned(results, &value).pruned(results, &value)
    }

    fn pruned(&self, results: &mut [Node], value: &impl Fn(Input) -> Option<f32>) -> Self {
        let mut is_needed = vec![false; self.operations.len()];
        results.iter().for_each(|&node| is_needed[node as usize] = true);
        for (node, mut operation) in self.operations.iter().copied().enumerate().rev() {
            let needs = is_needed[node];
            operation.arguments().iter().for_each(|&it| is_needed[it as usize] |= needs);
        }
        let (mut graph, mut moved) = (Self::default(), vec![0; is_needed.len()]);
        for (node, mut operation) in
            self.operations.iter().copied().enumerate().filter(|it| is_needed[it.0])
        {
            operation.arguments().iter_mut().for_each(|it| *it = moved[*it as usize]);
            moved[node] = match operation {
                Operation::Input(input) if let Some(value) = value(input) => graph.constant(value),
                _ => graph.add(operation),
            };
        }
        results.iter_mut().for_each(|node| *node = moved[*node as usize]);
        graph
    }
}
