//! Reads a formula by recursive descent, checks its types, and adds it to a graph as it goes.

use std::collections::BTreeMap;
use std::ops::Range;

use super::error::{FormulaError, Result};
use super::functions::FUNCTIONS;
use super::graph::Operation::{Add, Div, Equal, Less, Max, Min, Mul, Select, Sub};
use super::graph::{Graph, Input, Operation};
use super::lexer::{Kind, Token, tokens};
use super::value::Value;
use crate::scene::spelling::closest;

pub const MOST_BYTES: usize = 16384;
pub const DEEPEST: usize = 48;
pub const MOST_OPERATIONS: usize = 1024;

/// Binary operators, the loosest first.
const PRECEDENCE: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "!="], &["<", ">", "<=", ">="], &["+", "-"], &["*", "/"]];

/// Names from textbooks and other languages, with what stands for them here.
const SYNONYMS: [(&str, &str); 14] = [
    ("normal", "n"),
    ("norm", "n"),
    ("lightdir", "l"),
    ("viewdir", "v"),
    ("halfwaydir", "h"),
    ("halfdir", "h"),
    ("reflectdir", "r"),
    ("m_pi", "pi"),
    ("lerp", "mix"),
    ("saturate", "clamp"),
    ("rsqrt", "inversesqrt"),
    ("frac", "fract"),
    ("atan2", "atan"),
    ("float3", "vec3"),
];

/// The value of a formula: a float or a vector.
pub fn parse(text: &str, graph: &mut Graph) -> Result<Value> {
    if text.len() > MOST_BYTES {
        return Err(FormulaError::new(
            0..0,
            format!("the formula has {} bytes; the limit is {MOST_BYTES}", text.len()),
        ));
    }
    let variables = inputs(graph);
    Parser { tokens: tokens(text)?, next: 0, depth: 0, variables, graph }.formula()
}

fn inputs<'a>(graph: &mut Graph) -> BTreeMap<&'a str, Value> {
    let mut input = |input| graph.add(Operation::Input(input));
    let [n, l, v] = [Input::N, Input::L, Input::V]
        .map(|of_axis| Value::Vec3([0, 1, 2].map(|axis| input(of_axis(axis)))));
    let [shininess, roughness] =
        [Input::Shininess, Input::Roughness].map(|it| Value::Float(input(it)));
    let (between, incident) = (graph.apply(Add, [l, v]), graph.scaled(l, -1.0));
    let (h, r, pi) =
        (graph.normalize(between), graph.reflect(incident, n), graph.number(std::f32::consts::PI));
    [
        ("n", n),
        ("l", l),
        ("v", v),
        ("h", h),
        ("r", r),
        ("shininess", shininess),
        ("roughness", roughness),
        ("pi", pi),
    ]
    .into()
}

struct Parser<'a, 'g> {
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    variables: BTreeMap<&'a str, Value>,
    graph: &'g mut Graph,
}

impl<'a> Parser<'a, '_> {
    fn formula(&mut self) -> Result<Value> {
        while self.statement()? {}
        self.takes("return");
        let start = self.next;
        let value = self.expression()?;
        if let Value::Bool(_) = value {
            let error =
                self.error_since(start, "the result is a bool, and has to be a float or a vec3");
            return Err(error.with_help("add `? 1 : 0`"));
        }
        self.takes(";");
        match self.peek(0).kind {
            Kind::End => Ok(value),
            _ => Err(self.unexpected("an operator or the end")),
        }
    }

    /// Reads a declaration or an assignment, if one comes next.
    fn statement(&mut self) -> Result<bool> {
        self.takes("const");
        let (first, second) = (self.peek(0), self.peek(1));
        if let keyword @ ("if" | "for" | "while") = first.text {
            let error = FormulaError::new(first.span, format!("a formula has no `{keyword}`"));
            return Err(error.with_help("choose with `test ? a : b`; there are no loops"));
        }
        let is_declaration =
            first.kind == Kind::Name && second.kind == Kind::Name && first.text != "return";
        if is_declaration && !["float", "vec3", "bool"].contains(&first.text) {
            let error = FormulaError::new(first.span, format!("`{}` is not a type", first.text));
            return Err(error.with_help("a variable is a `float`, a `vec3` or a `bool`"));
        }
        if !is_declaration
            && (first.kind != Kind::Name || !["=", "+=", "-=", "*=", "/="].contains(&second.text))
        {
            return Ok(false);
        }
        self.next += usize::from(is_declaration);
        loop {
            if self.peek(0).kind != Kind::Name {
                return Err(self.unexpected("a name"));
            }
            let name = self.take();
            let old = if is_declaration { None } else { Some(self.variable(&name)?) };
            let operator = if old.is_some() { self.take() } else { self.expect("=")? };
            let start = self.next;
            let mut value = self.expression()?;
            if let Some(old) = old.filter(|_| operator.text != "=") {
                value = self.operate(&operator.text[..1], operator.span, old, value)?;
            }
            let wanted = old.map_or(first.text, |it| it.type_name());
            if value.type_name() != wanted {
                let message =
                    format!("`{}` is a {wanted}, but this is a {}", name.text, value.type_name());
                let help = if wanted == "vec3" {
                    "wrap it in `vec3(...)`"
                } else {
                    "declare it with the other type"
                };
                return Err(self.error_since(start, message).with_help(help));
            }
            self.variables.insert(name.text, value);
            if !(is_declaration && self.takes(",")) {
                break;
            }
        }
        self.expect(";")?;
        if self.peek(0).kind == Kind::End {
            return Err(self
                .unexpected("the result")
                .with_help("end with an expression, such as the last variable's name"));
        }
        Ok(true)
    }

    fn expression(&mut self) -> Result<Value> {
        let start = self.next;
        let test = self.binary(0)?;
        if self.peek(0).text != "?" {
            return Ok(test);
        }
        let Value::Bool(_) = test else {
            let message = format!("the test is a {}, and has to be a comparison", test.type_name());
            return Err(self.error_since(start, message).with_help("write `x > 0 ? a : b`"));
        };
        self.next += 1;
        let yes = self.nested(Self::expression)?;
        let colon = self.expect(":")?;
        let no = self.nested(Self::expression)?;
        match (yes, no, self.graph.apply(Select, [test, yes, no])) {
            (Value::Bool(_), Value::Bool(_), chosen) => Ok(Value::Bool(chosen.components()[0])),
            (Value::Bool(_), ..) | (_, Value::Bool(_), _) => {
                Err(mismatch(":", colon.span, yes, no))
            }
            (.., chosen) => Ok(chosen),
        }
    }

    /// Reads operators of this level of [`PRECEDENCE`] and the tighter ones.
    fn binary(&mut self, loosest: usize) -> Result<Value> {
        let mut left = self.nested(Self::unary)?;
        while let Some(level) =
            (loosest..PRECEDENCE.len()).find(|&it| PRECEDENCE[it].contains(&self.peek(0).text))
        {
            let operator = self.take();
            let right = self.binary(level + 1)?;
            left = self.operate(operator.text, operator.span, left, right)?;
        }
        Ok(left)
    }

    fn operate(&mut self, operator: &str, span: Range<usize>, a: Value, b: Value) -> Result<Value> {
        use Value::{Bool, Float, Vec3};
        let (one, graph) = (self.graph.constant(1.0), &mut *self.graph);
        let mut test = |operation, is_negated: bool| {
            let node = graph.add(operation);
            Bool(if is_negated { graph.add(Sub([one, node])) } else { node })
        };
        Ok(match (operator, a, b) {
            ("&&", Bool(a), Bool(b)) => test(Min([a, b]), false),
            ("||", Bool(a), Bool(b)) => test(Max([a, b]), false),
            ("<", Float(a), Float(b)) | (">", Float(b), Float(a)) => test(Less([a, b]), false),
            (">=", Float(a), Float(b)) | ("<=", Float(b), Float(a)) => test(Less([a, b]), true),
            ("==" | "!=", Float(a), Float(b)) => test(Equal([a, b]), operator == "!="),
            ("+", Float(_) | Vec3(_), Float(_) | Vec3(_)) => graph.apply(Add, [a, b]),
            ("-", Float(_) | Vec3(_), Float(_) | Vec3(_)) => graph.apply(Sub, [a, b]),
            ("*", Float(_) | Vec3(_), Float(_) | Vec3(_)) => graph.apply(Mul, [a, b]),
            ("/", Float(_) | Vec3(_), Float(_) | Vec3(_)) => graph.apply(Div, [a, b]),
            _ => return Err(mismatch(operator, span, a, b)),
        })
    }

    fn unary(&mut self) -> Result<Value> {
        if !["-", "+", "!"].contains(&self.peek(0).text) {
            let mut value = self.primary()?;
            while self.takes(".") {
                value = self.swizzle(value)?;
            }
            return Ok(value);
        }
        let operator = self.take();
        match (operator.text, self.nested(Self::unary)?) {
            ("!", Value::Bool(node)) => {
                let one = self.graph.constant(1.0);
                Ok(Value::Bool(self.graph.add(Sub([one, node]))))
            }
            (sign, value @ Value::Bool(_)) | (sign @ "!", value) => Err(FormulaError::new(
                operator.span,
                format!("`{sign}` does not take a {}", value.type_name()),
            )),
            (sign, value) => Ok(self.graph.scaled(value, if sign == "-" { -1.0 } else { 1.0 })),
        }
    }

    fn swizzle(&mut self, value: Value) -> Result<Value> {
        let letters = self.take();
        let axes: Option<Vec<_>> =
            letters.text.chars().map(|it| "xyz".find(it).or("rgb".find(it))).collect();
        match (value, axes.as_deref()) {
            (Value::Vec3(nodes), Some(&[x])) => Ok(Value::Float(nodes[x])),
            (Value::Vec3(nodes), Some(&[x, y, z])) => {
                Ok(Value::Vec3([nodes[x], nodes[y], nodes[z]]))
            }
            _ => {
                let message = format!("a {} has no `.{}`", value.type_name(), letters.text);
                Err(FormulaError::new(letters.span, message)
                    .with_help("a vec3 has `.x`, `.y` and `.z`: take one or three"))
            }
        }
    }

    fn primary(&mut self) -> Result<Value> {
        let token = self.peek(0);
        if !matches!(token.kind, Kind::Number(_) | Kind::Name) && token.text != "(" {
            return Err(self.unexpected("a value"));
        }
        self.next += 1;
        match token.kind {
            Kind::Number(value) => Ok(self.graph.number(value)),
            Kind::Name if self.takes("(") => self.call(&token),
            Kind::Name => self.variable(&token),
            _ => {
                let value = self.expression()?;
                self.expect(")").map(|_| value)
            }
        }
    }

    fn call(&mut self, name: &Token) -> Result<Value> {
        let Some((_, usage)) = FUNCTIONS.iter().find(|(known, _)| *known == name.text) else {
            return Err(unknown("function", name, FUNCTIONS.iter().map(|it| it.0).collect()));
        };
        let mut arguments = Vec::new();
        while !self.takes(")") {
            if !arguments.is_empty() && !self.takes(",") {
                return Err(self.unexpected("`,` or `)`"));
            }
            arguments.push(self.expression()?);
        }
        self.graph.call(name.text, &arguments).ok_or_else(|| {
            let types: Vec<_> = arguments.iter().map(|it| it.type_name()).collect();
            let message = format!("`{}` does not take ({})", name.text, types.join(", "));
            FormulaError::new(name.span.clone(), message).with_help(format!("write {usage}"))
        })
    }

    fn variable(&self, name: &Token) -> Result<Value> {
        let known = || self.variables.keys().copied().collect();
        self.variables.get(name.text).copied().ok_or_else(|| unknown("name", name, known()))
    }

    /// Reads one level deeper, within the limits.
    fn nested(&mut self, read: fn(&mut Self) -> Result<Value>) -> Result<Value> {
        let start = self.next;
        self.depth += 1;
        if self.depth > DEEPEST {
            let error = FormulaError::new(
                self.peek(0).span,
                format!("this is nested more than {DEEPEST} deep"),
            );
            return Err(error.with_help("give parts of it names: `float x = ...;`"));
        }
        let value = read(self)?;
        self.depth -= 1;
        if self.graph.operations().len() > MOST_OPERATIONS {
            return Err(self.error_since(
                start,
                format!("up to here, the shader has more than {MOST_OPERATIONS} operations"),
            ));
        }
        Ok(value)
    }

    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)].clone()
    }

    fn take(&mut self) -> Token<'a> {
        let token = self.peek(0);
        self.next += usize::from(token.kind != Kind::End);
        token
    }

    fn takes(&mut self, text: &str) -> bool {
        let is_next = self.peek(0).text == text;
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, text: &str) -> Result<Token<'a>> {
        if self.peek(0).text == text {
            Ok(self.take())
        } else {
            Err(self.unexpected(&format!("`{text}`")))
        }
    }

    fn unexpected(&self, wanted: &str) -> FormulaError {
        let Token { kind, text, span } = self.peek(0);
        let found = if kind == Kind::End {
            "the formula ends".to_owned()
        } else {
            format!("found `{text}`")
        };
        FormulaError::new(span, format!("expected {wanted}, but {found}"))
    }

    /// About all that has been read from token `start` on.
    fn error_since(&self, start: usize, message: impl Into<String>) -> FormulaError {
        FormulaError::new(
            self.tokens[start].span.start..self.tokens[self.next - 1].span.end,
            message,
        )
    }
}

fn mismatch(operator: &str, span: Range<usize>, a: Value, b: Value) -> FormulaError {
    let error = FormulaError::new(
        span,
        format!("`{operator}` does not take a {} and a {}", a.type_name(), b.type_name()),
    );
    error.with_help("floats are compared, and a comparison becomes a number by `test ? 1 : 0`")
}

fn unknown(what: &str, name: &Token, known: Vec<&str>) -> FormulaError {
    let help = match closest(name.text, &known, &SYNONYMS) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("the {what}s are {}", known.join(", ")),
    };
    FormulaError::new(name.span.clone(), format!("unknown {what} `{}`", name.text)).with_help(help)
}
