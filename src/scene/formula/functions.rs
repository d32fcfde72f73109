//! GLSL's functions, spelt out in a graph's operations.

use std::f32::consts::{FRAC_PI_2, LN_2, LOG2_E, PI};

use super::graph::Operation::{self, *};
use super::graph::{Graph, Node};
use super::value::Value::{self, Float, Vec3};

/// Each with how it is called.
pub const FUNCTIONS: [(&str, &str); 35] = [
    ("abs", "abs(x)"),
    ("acos", "acos(x)"),
    ("asin", "asin(x)"),
    ("atan", "atan(x) or atan(y, x)"),
    ("ceil", "ceil(x)"),
    ("clamp", "clamp(x, low, high)"),
    ("cos", "cos(x)"),
    ("cross", "cross(vec3, vec3)"),
    ("degrees", "degrees(x)"),
    ("distance", "distance(vec3, vec3)"),
    ("dot", "dot(vec3, vec3)"),
    ("exp", "exp(x)"),
    ("exp2", "exp2(x)"),
    ("float", "float(float or bool)"),
    ("floor", "floor(x)"),
    ("fract", "fract(x)"),
    ("inversesqrt", "inversesqrt(x)"),
    ("length", "length(x)"),
    ("log", "log(x)"),
    ("log2", "log2(x)"),
    ("max", "max(x, y)"),
    ("min", "min(x, y)"),
    ("mix", "mix(x, y, share)"),
    ("mod", "mod(x, y)"),
    ("normalize", "normalize(vec3)"),
    ("pow", "pow(x, y)"),
    ("radians", "radians(x)"),
    ("reflect", "reflect(vec3, vec3)"),
    ("sign", "sign(x)"),
    ("sin", "sin(x)"),
    ("smoothstep", "smoothstep(low, high, x)"),
    ("sqrt", "sqrt(x)"),
    ("step", "step(edge, x)"),
    ("tan", "tan(x)"),
    ("vec3", "vec3(float) or vec3(float, float, float)"),
];

impl Graph {
    /// `None` if the function does not take these arguments.
    pub(super) fn call(&mut self, name: &str, arguments: &[Value]) -> Option<Value> {
        Some(match (name, arguments) {
            ("float", &[Value::Bool(x) | Float(x)]) => Float(x),
            _ if arguments.iter().any(|it| matches!(it, Value::Bool(_))) => return None,
            ("vec3", &[x]) => Vec3(x.components()),
            ("vec3", &[Float(x), Float(y), Float(z)]) => Vec3([x, y, z]),

            ("dot", &[a @ Vec3(_), b @ Vec3(_)]) => self.dot(a, b),
            ("length", &[Float(x)]) => Float(self.add(Abs(x))),
            ("length", &[a]) => self.length(a),
            ("distance", &[a @ Vec3(_), b @ Vec3(_)]) => {
                let between = self.apply(Sub, [a, b]);
                self.length(between)
            }
            ("normalize", &[a @ Vec3(_)]) => self.normalize(a),
            ("reflect", &[incident @ Vec3(_), n @ Vec3(_)]) => self.reflect(incident, n),
            ("cross", &[Vec3([ax, ay, az]), Vec3([bx, by, bz])]) => {
                let forward = self.apply(Mul, [Vec3([ay, az, ax]), Vec3([bz, bx, by])]);
                let backward = self.apply(Mul, [Vec3([az, ax, ay]), Vec3([by, bz, bx])]);
                self.apply(Sub, [forward, backward])
            }

            (_, &[x]) => self.of_one(name, x)?,
            (_, &[a, b]) => self.of_two(name, a, b)?,
            (_, &[a, b, c]) => self.of_three(name, a, b, c)?,
            _ => return None,
        })
    }

    fn of_one(&mut self, name: &str, x: Value) -> Option<Value> {
        let [zero, one] = [0.0, 1.0].map(|it| self.number(it));
        let mut of_x =
            |operation: fn(Node) -> Operation| self.each([x], |graph, [x]| graph.add(operation(x)));
        Some(match name {
            "abs" => of_x(Abs),
            "floor" => of_x(Floor),
            "sqrt" => of_x(Sqrt),
            "sin" => of_x(Sin),
            "exp2" => of_x(Exp2),
            "log2" => of_x(Log2),
            "log" => {
                let log2 = of_x(Log2);
                self.scaled(log2, LN_2)
            }
            "fract" => {
                let floor = of_x(Floor);
                self.apply(Sub, [x, floor])
            }
            "inversesqrt" => {
                let root = of_x(Sqrt);
                self.apply(Div, [one, root])
            }
            "exp" => {
                let power = self.scaled(x, LOG2_E);
                self.of_one("exp2", power)?
            }
            "ceil" => {
                let negated = self.scaled(x, -1.0);
                let floor = self.of_one("floor", negated)?;
                self.scaled(floor, -1.0)
            }
            "sign" => {
                let (is_above, is_below) =
                    (self.apply(Less, [zero, x]), self.apply(Less, [x, zero]));
                self.apply(Sub, [is_above, is_below])
            }
            "radians" => self.scaled(x, PI / 180.0),
            "degrees" => self.scaled(x, 180.0 / PI),
            "cos" => {
                let quarter = self.number(FRAC_PI_2);
                let turned = self.apply(Add, [x, quarter]);
                self.of_one("sin", turned)?
            }
            "tan" => {
                let (sin, cos) = (of_x(Sin), self.of_one("cos", x)?);
                self.apply(Div, [sin, cos])
            }
            "atan" => self.apply(Atan, [x, one]),
            "asin" | "acos" => {
                // The product of two unit vectors may round to just over 1, which must not give a speck.
                let (above, below) = (self.apply(Add, [one, x]), self.apply(Sub, [one, x]));
                let square = self.apply(Mul, [above, below]);
                let square = self.apply(Max, [square, zero]);
                let other = self.of_one("sqrt", square)?;
                self.apply(Atan, if name == "asin" { [x, other] } else { [other, x] })
            }
            _ => return None,
        })
    }

    fn of_two(&mut self, name: &str, a: Value, b: Value) -> Option<Value> {
        Some(match name {
            "min" => self.apply(Min, [a, b]),
            "max" => self.apply(Max, [a, b]),
            "pow" => self.apply(Pow, [a, b]),
            "atan" => self.apply(Atan, [a, b]),
            "step" => {
                let (one, is_below) = (self.number(1.0), self.apply(Less, [b, a]));
                self.apply(Sub, [one, is_below])
            }
            "mod" => {
                let ratio = self.apply(Div, [a, b]);
                let times = self.of_one("floor", ratio)?;
                let whole = self.apply(Mul, [b, times]);
                self.apply(Sub, [a, whole])
            }
            _ => return None,
        })
    }

    fn of_three(&mut self, name: &str, a: Value, b: Value, c: Value) -> Option<Value> {
        Some(match name {
            "clamp" => {
                let raised = self.apply(Max, [a, b]);
                self.apply(Min, [raised, c])
            }
            "mix" => {
                let difference = self.apply(Sub, [b, a]);
                let part = self.apply(Mul, [difference, c]);
                self.apply(Add, [a, part])
            }
            "smoothstep" => {
                let [zero, one, three] = [0.0, 1.0, 3.0].map(|it| self.number(it));
                let (past, width) = (self.apply(Sub, [c, a]), self.apply(Sub, [b, a]));
                let share = self.apply(Div, [past, width]);
                let t = self.of_three("clamp", share, zero, one)?;
                let (square, twice) = (self.apply(Mul, [t, t]), self.scaled(t, 2.0));
                let rest = self.apply(Sub, [three, twice]);
                self.apply(Mul, [square, rest])
            }
            _ => return None,
        })
    }

    pub(super) fn scaled(&mut self, x: Value, factor: f32) -> Value {
        let factor = self.number(factor);
        self.apply(Mul, [x, factor])
    }

    pub(super) fn normalize(&mut self, a: Value) -> Value {
        let length = self.length(a);
        self.apply(Div, [a, length])
    }

    pub(super) fn reflect(&mut self, incident: Value, n: Value) -> Value {
        let along = self.dot(n, incident);
        let twice = self.scaled(along, 2.0);
        let bounce = self.apply(Mul, [n, twice]);
        self.apply(Sub, [incident, bounce])
    }

    fn dot(&mut self, a: Value, b: Value) -> Value {
        let ([ax, ay, az], [bx, by, bz]) = (a.components(), b.components());
        Float(self.add(Dot([ax, ay, az, bx, by, bz])))
    }

    fn length(&mut self, a: Value) -> Value {
        let [square, ..] = self.dot(a, a).components();
        Float(self.add(Sqrt(square)))
    }
}
