//! Evaluates printed functions by the rules that the manual states. It shares nothing with the product.

use std::collections::{BTreeMap, HashMap};

use dashu_ratio::RBig;

use crate::fraction;
use crate::random::compare;

/// A polynomial in the markers.
type Value = BTreeMap<BTreeMap<String, i64>, RBig>;

enum Expr {
    Number(RBig),
    Name(String),
    Call(String, Vec<Expr>),
    Binary(String, Box<[Expr; 2]>),
    Sum(String, Box<[Expr; 2]>),
    Coefficients(Vec<Expr>, Box<Expr>),
}

struct Equation {
    head: Vec<Expr>,
    body: Expr,
    condition: Option<Expr>,
}

struct Parser {
    /// The next comes last.
    tokens: Vec<String>,
}

impl Parser {
    fn new(line: &str) -> Self {
        let mut line = line.replace("..", " \0 ").replace("<=", " ≤ ").replace("!=", " ≠ ");
        for mark in "()[],:+-*/^=>!".chars() {
            line = line.replace(mark, &format!(" {mark} "));
        }
        let plain = |token: &str| token.replace('\0', "..").replace('≤', "<=").replace('≠', "!=");
        Self { tokens: line.split_whitespace().map(plain).rev().collect() }
    }

    fn eat(&mut self, marks: &[&str]) -> Option<String> {
        self.tokens.pop_if(|token| marks.contains(&&**token))
    }

    fn expect(&mut self, mark: &str) {
        assert_eq!(self.tokens.pop().as_deref(), Some(mark));
    }

    fn level(&mut self, level: usize) -> Expr {
        const LEVELS: [&[&str]; 5] =
            [&["=", "!=", "<=", ">"], &["mod"], &["+", "-"], &["*", "/"], &["^"]];
        let binary = |mark, left, right| Expr::Binary(mark, Box::new([left, right]));
        let mut left = match level {
            5 => {
                let atom = self.atom();
                return if self.eat(&["!"]).is_some() {
                    Expr::Call("!".into(), vec![atom])
                } else {
                    atom
                };
            }
            2 if self.tokens.last().unwrap() == "-" => Expr::Number(RBig::ZERO),
            _ => self.level(level + 1),
        };
        while let Some(mark) = self.eat(LEVELS[level]) {
            // In `a <= b <= c`, the first comparison is passed on whole.
            let mark = if level == 0 && matches!(&left, Expr::Binary(m, _) if m == "<=") {
                "and <=".into()
            } else {
                mark
            };
            left = binary(mark, left, self.level(level + 1));
        }
        left
    }

    fn list(&mut self, close: &str) -> Vec<Expr> {
        let mut items = Vec::new();
        while self.eat(&[close]).is_none() {
            items.push(self.level(0));
            self.eat(&[","]);
        }
        items
    }

    fn atom(&mut self) -> Expr {
        let token = self.tokens.pop().unwrap();
        match &*token {
            "(" => self.list(")").remove(0),
            "[" => self.list("]").remove(0),
            "not" => Expr::Binary("=".into(), Box::new([self.level(0), Expr::Number(RBig::ZERO)])),
            "deg" => Expr::Name(format!("deg {}", self.tokens.pop().unwrap())),
            _ if token.starts_with(|character: char| character.is_ascii_digit()) => {
                Expr::Number(fraction(&token))
            }
            _ if self.eat(&["("]).is_none() => Expr::Name(token),
            "sum" => {
                let index = self.tokens.pop().unwrap();
                ["=", "0", ".."].into_iter().for_each(|mark| self.expect(mark));
                Expr::Sum(index, Box::new([self.list(":").remove(0), self.list(")").remove(0)]))
            }
            "coefficients" => {
                Expr::Coefficients(self.list(":"), Box::new(self.list(")").remove(0)))
            }
            _ => Expr::Call(token, self.list(")")),
        }
    }
}

#[derive(Default)]
pub struct Interpreter {
    functions: HashMap<String, Vec<Equation>>,
}

type Names = HashMap<String, i64>;
type Memo = HashMap<(String, Vec<i64>), Option<Value>>;

fn constant(number: impl Into<RBig>) -> Value {
    let number = number.into();
    (number != RBig::ZERO).then(|| (BTreeMap::new(), number)).into_iter().collect()
}

fn number(value: &Value) -> RBig {
    assert!(value.keys().all(BTreeMap::is_empty), "a marker is left in {value:?}");
    value.values().next().cloned().unwrap_or(RBig::ZERO)
}

fn plus(mut sum: Value, other: Value) -> Value {
    other.into_iter().for_each(|(monomial, number)| *sum.entry(monomial).or_default() += number);
    sum.retain(|_, number| *number != RBig::ZERO);
    sum
}

fn times(left: &Value, right: &Value) -> Value {
    let products = left.iter().flat_map(|(a, u)| {
        right.iter().map(move |(b, v)| {
            let mut monomial = a.clone();
            b.iter().for_each(|(marker, degree)| {
                *monomial.entry(marker.clone()).or_default() += degree
            });
            monomial.retain(|_, degree| *degree != 0);
            Value::from([(monomial, u * v)])
        })
    });
    products.fold(Value::new(), plus)
}

impl Interpreter {
    pub fn new(text: &str) -> Self {
        let mut this = Self::default();
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let mut parser = Parser::new(line);
            let (name, head) = match parser.atom() {
                Expr::Call(name, head) => (name, head),
                Expr::Name(name) => (name, Vec::new()),
                _ => panic!("{line} defines nothing"),
            };
            parser.expect("=");
            let (body, condition) = (parser.level(0), parser.eat(&["if"]).map(|_| parser.level(0)));
            assert!(parser.tokens.is_empty(), "{line}");
            this.functions.entry(name).or_default().push(Equation { head, body, condition });
        }
        this
    }

    pub fn count(&self, sizes: &[usize]) -> RBig {
        let sizes = sizes.iter().map(|&size| size as i64).collect();
        number(&self.call("count", sizes, &mut Memo::new()).expect("the count is defined"))
    }

    fn call(&self, name: &str, arguments: Vec<i64>, memo: &mut Memo) -> Option<Value> {
        arguments.iter().all(|&argument| argument >= 0).then_some(())?;
        if let Some(known) = memo.get(&(name.into(), arguments.clone())) {
            return known.clone();
        }
        let applies = |Equation { head, body, condition }: &'_ Equation, memo: &mut Memo| {
            let mut names = Names::new();
            for (parameter, &argument) in head.iter().zip(&arguments) {
                match parameter {
                    Expr::Name(name) => assert_eq!(names.insert(name.clone(), argument), None),
                    _ if self.whole(parameter, &names, memo) == argument => {}
                    _ => return None,
                }
            }
            let holds =
                condition.as_ref().is_none_or(|condition| self.whole(condition, &names, memo) == 1);
            holds.then(|| self.value(body, &names, memo))
        };
        let mut values: Vec<_> =
            self.functions[name].iter().filter_map(|equation| applies(equation, memo)).collect();
        assert_eq!(values.len(), 1, "one equation applies to {name}{arguments:?}");
        memo.insert((name.into(), arguments), values[0].clone());
        values.remove(0)
    }

    fn whole(&self, expr: &Expr, names: &Names, memo: &mut Memo) -> i64 {
        number(&self.value(expr, names, memo).unwrap()).to_string().parse().unwrap()
    }

    /// A negative argument or exponent has no value, which only a factor of zero excuses.
    fn value(&self, expr: &Expr, names: &Names, memo: &mut Memo) -> Option<Value> {
        Some(match expr {
            Expr::Number(number) => constant(number.clone()),
            Expr::Name(name) if names.contains_key(name) => constant(names[name]),
            Expr::Name(name) if name.starts_with('z') => {
                [([(name.clone(), 1)].into(), RBig::ONE)].into()
            }
            Expr::Name(name) => self.call(name, Vec::new(), memo)?,
            Expr::Call(name, arguments) if name == "exp" => {
                let power = number(&self.value(&arguments[0], names, memo)?).to_f64().value();
                constant(RBig::try_from(power.exp()).unwrap())
            }
            Expr::Call(name, arguments) => {
                let arguments: Vec<i64> =
                    arguments.iter().map(|a| self.whole(a, names, memo)).collect();
                match (&**name, &arguments[..]) {
                    ("!", &[n]) => {
                        constant((1..=n).map(RBig::from).fold(RBig::ONE, |all, i| all * i))
                    }
                    ("min", _) => constant(*arguments.iter().min().unwrap()),
                    ("C", &[n, k]) if k < 0 || k > n => Value::new(),
                    ("C", &[n, k]) => constant(
                        (0..k).fold(RBig::ONE, |c, i| c * RBig::from(n - i) / RBig::from(i + 1)),
                    ),
                    _ => self.call(name, arguments, memo)?,
                }
            }
            Expr::Sum(index, parts) => {
                let (mut sum, mut names) = (Value::new(), names.clone());
                for value in 0..=self.whole(&parts[0], &names, memo) {
                    names.insert(index.clone(), value);
                    sum = plus(sum, self.value(&parts[1], &names, memo)?);
                }
                sum
            }
            Expr::Coefficients(conditions, series) => {
                let terms = self.value(series, names, memo)?.into_iter().filter(|(monomial, _)| {
                    let marker =
                        |number| if number == 1 { "z".into() } else { format!("z{number}") };
                    let degree = |name: String| {
                        (format!("deg {name}"), monomial.get(&name).copied().unwrap_or(0))
                    };
                    let degrees = (1..20).map(marker).map(degree).collect();
                    conditions
                        .iter()
                        .all(|condition| self.whole(condition, &degrees, &mut Memo::new()) == 1)
                });
                constant(terms.fold(RBig::ZERO, |sum, (_, number)| sum + number))
            }
            Expr::Binary(mark, sides) => self.binary(mark, sides, names, memo)?,
        })
    }

    fn binary(
        &self,
        mark: &str,
        [left, right]: &[Expr; 2],
        names: &Names,
        memo: &mut Memo,
    ) -> Option<Value> {
        Some(match mark {
            "^" => match (self.whole(right, names, memo), left) {
                (0, _) => constant(1),
                (degree, Expr::Name(marker)) if marker.starts_with('z') => {
                    [([(marker.clone(), degree)].into(), RBig::ONE)].into()
                }
                (..0, _) => return None,
                (exponent, _) => {
                    let base = self.value(left, names, memo)?;
                    (0..exponent).fold(constant(1), |power, _| times(&power, &base))
                }
            },
            "*" => match self.value(left, names, memo) {
                Some(zero) if zero.is_empty() => zero,
                Some(left) => times(&left, &self.value(right, names, memo)?),
                None => self.value(right, names, memo).filter(Value::is_empty)?,
            },
            "+" => plus(self.value(left, names, memo)?, self.value(right, names, memo)?),
            "-" => plus(
                self.value(left, names, memo)?,
                times(&constant(-1), &self.value(right, names, memo)?),
            ),
            "/" => times(
                &self.value(left, names, memo)?,
                &constant(RBig::ONE / number(&self.value(right, names, memo)?)),
            ),
            "mod" => {
                constant(self.whole(left, names, memo).rem_euclid(self.whole(right, names, memo)))
            }
            "and <=" => {
                let Expr::Binary(_, first) = left else { unreachable!() };
                let is_below = self.whole(&first[1], names, memo) <= self.whole(right, names, memo);
                constant(self.whole(left, names, memo) * i64::from(is_below))
            }
            _ => constant(i64::from(compare(
                self.whole(left, names, memo),
                mark,
                self.whole(right, names, memo),
            ))),
        })
    }
}
