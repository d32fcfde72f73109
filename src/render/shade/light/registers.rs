//! Runs a formula: each of its operations in turn, down a whole column.

use bytemuck::Zeroable;

use crate::render::shade::material::{BoundMaterial, MaterialSample, Program};
use crate::scene::formula::{Input, Node, Operation};
use crate::simd::{Column, Column3, F32, Simd, Slot, Vec3x, vectorized};

/// Far past white, and small enough for the sum over all lights to stay finite.
const BRIGHTEST: f32 = 1e12;

/// What a formula is run on.
pub struct Inputs<'a> {
    pub count: usize,
    pub n: &'a Column3,
    pub l: &'a Column3,
    pub v: &'a Column3,
    pub material: &'a BoundMaterial<'a>,
    pub sample: &'a MaterialSample,
}

/// A column for each operation.
#[derive(Default)]
pub struct Registers(Vec<Column>);

impl Registers {
    /// Runs the operations that depend on the light, and on a batch's first light also the others.
    pub fn run<S: Simd>(&mut self, program: &Program, inputs: &Inputs, is_first: bool) {
        if self.0.len() < program.steps.len() {
            self.0.resize(program.steps.len(), Column::zeroed());
        }
        for (node, &(operation, depends_on_light)) in program.steps.iter().enumerate() {
            if is_first || depends_on_light {
                let (earlier, later) = self.0.split_at_mut(node);
                evaluate::<S>(operation, earlier, inputs, &mut later[0]);
            }
        }
    }

    /// A colour of the results: what is not finite or is negative is 0.
    #[inline(always)]
    pub fn color<S: Simd>(&self, nodes: &[Node], slot: Slot<S>) -> Vec3x<S> {
        let mut channels = [F32::splat(0.0); 3];
        for (channel, &node) in channels.iter_mut().zip(nodes) {
            let value = self.0[node as usize][slot];
            *channel = value.is_finite().keep(value).max(0.0).min(BRIGHTEST);
        }
        Vec3x::new(channels[0], channels[1], channels[2])
    }
}

fn evaluate<S: Simd>(
    operation: Operation,
    earlier: &[Column],
    &Inputs { count, n, l, v, material, sample }: &Inputs,
    result: &mut Column,
) {
    /// Fills the result with an expression of these arguments' values.
    macro_rules! of {
        ($($argument:ident),* => $value:expr) => { of!($($argument),*; _slot => $value) };
        ($($argument:ident),*; $slot:ident => $value:expr) => {{
            $(let $argument = &earlier[$argument as usize];)*
            for $slot in Slot::<S>::up_to(count) {
                $(let $argument = $argument[$slot];)*
                result[$slot] = $value;
            }
        }};
    }
    vectorized!(
        S,
        match operation {
            Operation::Constant(bits) => of!( => F32::splat(f32::from_bits(bits))),
            Operation::Input(Input::N(axis)) => of!(; slot => n.0[axis][slot]),
            Operation::Input(Input::L(axis)) => of!(; slot => l.0[axis][slot]),
            Operation::Input(Input::V(axis)) => of!(; slot => v.0[axis][slot]),
            Operation::Input(Input::Shininess) =>
                of!(; slot => sample.at(material, slot).mapped_shininess()),
            Operation::Input(Input::Roughness) => {
                of!(; slot => (F32::splat(2.0) / (sample.at(material, slot).mapped_shininess() + 2.0)).sqrt().sqrt())
            }
            Operation::Add([a, b]) => of!(a, b => a + b),
            Operation::Sub([a, b]) => of!(a, b => a - b),
            Operation::Mul([a, b]) => of!(a, b => a * b),
            Operation::Div([a, b]) => of!(a, b => a / b),
            Operation::Min([a, b]) => of!(a, b => a.lt(b).select(a, b)),
            Operation::Max([a, b]) => of!(a, b => a.gt(b).select(a, b)),
            Operation::Less([a, b]) => of!(a, b => a.lt(b).keep(1.0)),
            Operation::Equal([a, b]) => of!(a, b => a.equals(b).keep(1.0)),
            Operation::Atan([y, x]) => of!(y, x => y.atan2(x)),
            Operation::Pow([a, b]) => of!(a, b => a.precise_pow(b)),
            Operation::WholePow(a, power) => {
                // Powers of less than this would be subnormal, which is slow.
                let least = (1e-36_f32).powf(1.0 / power as f32);
                of!(a => (!a.abs().lt(least)).keep(a).powi(power))
            }
            Operation::Abs(a) => of!(a => a.abs()),
            Operation::Floor(a) => of!(a => a.floor()),
            Operation::Sqrt(a) => of!(a => a.sqrt()),
            Operation::Exp2(a) => of!(a => a.precise_exp2()),
            Operation::Log2(a) => of!(a => a.precise_log2()),
            Operation::Sin(a) => of!(a => a.sin()),
            Operation::Select([test, yes, no]) =>
                of!(test, yes, no => test.equals(0.0).select(no, yes)),
            Operation::Dot([ax, ay, az, bx, by, bz]) => {
                of!(ax, ay, az, bx, by, bz => Vec3x::new(ax, ay, az).dot(Vec3x::new(bx, by, bz)))
            }
        }
    );
}
