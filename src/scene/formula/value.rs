//! GLSL's types, as the nodes that hold their numbers.

use super::graph::{Graph, Node, Operation};

#[derive(Clone, Copy)]
pub enum Value {
    /// 1 or 0.
    Bool(Node),
    Float(Node),
    Vec3([Node; 3]),
}

impl Value {
    pub fn type_name(self) -> &'static str {
        match self {
            Self::Bool(_) => "bool",
            Self::Float(_) => "float",
            Self::Vec3(_) => "vec3",
        }
    }

    /// A single number stands for all three.
    pub fn components(self) -> [Node; 3] {
        match self {
            Self::Bool(node) | Self::Float(node) => [node; 3],
            Self::Vec3(nodes) => nodes,
        }
    }
}

impl Graph {
    /// Applies a function of numbers to each component, if any argument is a vector.
    pub(super) fn each<const N: usize>(
        &mut self,
        arguments: [Value; N],
        mut apply: impl FnMut(&mut Self, [Node; N]) -> Node,
    ) -> Value {
        let mut at = |axis: usize| apply(self, arguments.map(|value| value.components()[axis]));
        match arguments.iter().any(|value| matches!(value, Value::Vec3(_))) {
            true => Value::Vec3([at(0), at(1), at(2)]),
            false => Value::Float(at(0)),
        }
    }

    pub(super) fn apply<const N: usize>(
        &mut self,
        operation: fn([Node; N]) -> Operation,
        arguments: [Value; N],
    ) -> Value {
        self.each(arguments, |graph, nodes| graph.add(operation(nodes)))
    }

    pub(super) fn number(&mut self, value: f32) -> Value {
        Value::Float(self.constant(value))
    }
}
