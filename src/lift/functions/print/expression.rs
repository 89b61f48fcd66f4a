//! Writes one expression, with no more parentheses than it needs.

use super::names::Names;
use crate::lift::functions::{Expr, Linear, Polynomial, Symbol, Tuples};
use crate::lift::range::{Range, Set, UNBOUNDED};
use crate::number::Weight;

/// How tightly a text holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Sum,
    Product,
    Power,
    Atom,
}

struct Text(String, Binding);

pub struct Writer<'w, 'a> {
    pub names: &'w mut Names<'a>,
}

impl Writer<'_, '_> {
    pub fn expression(&mut self, expr: &Expr) -> String {
        self.write(expr).0
    }

    fn either<T>(&self, text: T, latex: T) -> T {
        if self.names.is_latex { latex } else { text }
    }

    fn write(&mut self, expr: &Expr) -> Text {
        match expr {
            Expr::Constant(constant) => {
                self.polynomial(&self.names.solution.polynomials[*constant])
            }
            Expr::Guard(size, range) => {
                Text(format!("[{}]", self.condition(size, *range)), Binding::Atom)
            }
            Expr::Binomial(top, bottom) if bottom.constant() == Some(1) => self.linear(top),
            Expr::Binomial(top, bottom) => self.binomial(top, bottom),
            Expr::Factorial(size) => {
                Text(self.held(self.linear(size), Binding::Atom) + "!", Binding::Power)
            }
            Expr::Power(base, exponent) => {
                let base = self.write(base);
                self.power(
                    base,
                    self.sum(exponent.iter().map(|tuples| self.tuples(tuples)).collect()),
                )
            }
            Expr::Product(factors) => {
                let factors = factors.iter().map(|factor| self.write(factor)).collect();
                self.product(factors)
            }
            Expr::Add(terms) => {
                let terms = terms.iter().map(|term| self.write(term)).collect();
                self.sum(terms)
            }
            Expr::Sum { index, bounds, body } => {
                let list = self.list(bounds);
                let last = if bounds.len() > 1 {
                    format!("{}({list})", self.either("min", "\\min"))
                } else {
                    list
                };
                let (index, body) = self.names.with_index(*index, |names| {
                    (names.variable(*index), Writer { names }.write(body))
                });
                match self.names.is_latex {
                    true => Text(
                        format!(
                            "\\sum_{{{index}=0}}^{{{last}}} {}",
                            self.held(body, Binding::Product)
                        ),
                        Binding::Sum,
                    ),
                    false => Text(format!("sum({index} = 0..{last}: {})", body.0), Binding::Atom),
                }
            }
            Expr::Call(function, arguments) | Expr::TailCall(function, arguments) => Text(
                format!("{}({})", self.names.function(*function), self.list(arguments)),
                Binding::Atom,
            ),
            Expr::Unfold(start) => self.write(start),
            Expr::Coefficients(markers, series) => {
                let degree = |number| {
                    format!(
                        "{} {}",
                        self.either("deg", "\\deg"),
                        self.names.symbol(Symbol::Marker(number))
                    )
                };
                let allowed = markers.iter().map(|(number, marker)| {
                    self.within(degree(*number), Range::inside(marker.set))
                });
                let (allowed, series) =
                    (allowed.collect::<Vec<_>>().join(", "), self.write(series).0);
                let text = format!("coefficients({allowed}: {series})");
                Text(
                    self.either(
                        text,
                        format!(
                            "\\operatorname{{coefficients}}_{{{allowed}}}\\left({series}\\right)"
                        ),
                    ),
                    Binding::Atom,
                )
            }
        }
    }

    pub fn condition(&self, size: &Linear, range: Range) -> String {
        // The constant reads better on the right.
        let range = Range { set: range.set.less(size.offset), ..range };
        match (self.linear(&Linear { offset: 0, ..size.clone() }), range.set) {
            (size, Set::Residue { .. }) => self.within(self.held(size, Binding::Atom), range),
            (size, _) => self.within(size.0, range),
        }
    }

    fn within(&self, size: String, Range { set, inside }: Range) -> String {
        let [at_most, unequal, modulo] =
            self.either(["<=", "!=", "mod"], ["\\le", "\\ne", "\\bmod"]);
        let equal = if inside { "=" } else { unequal };
        match set {
            Set::Between { least, most } if least == most => format!("{size} {equal} {most}"),
            Set::Between { least: UNBOUNDED, most } if inside => format!("{size} {at_most} {most}"),
            Set::Between { least: UNBOUNDED, most } => format!("{size} > {most}"),
            Set::Between { least, most } => {
                let not = if inside { "" } else { self.either("not ", "\\text{not } ") };
                format!("{not}{least} {at_most} {size} {at_most} {most}")
            }
            Set::Residue { remainder, modulus } => {
                format!("{size} {modulo} {modulus} {equal} {remainder}")
            }
        }
    }

    fn held(&self, Text(text, binding): Text, needed: Binding) -> String {
        let [open, close] = self.either(["(", ")"], ["\\left(", "\\right)"]);
        if binding >= needed { text } else { format!("{open}{text}{close}") }
    }

    fn sum(&self, mut terms: Vec<Text>) -> Text {
        if terms.len() <= 1 {
            return terms.pop().unwrap_or(Text("0".into(), Binding::Atom));
        }
        terms.sort_by_key(|term| term.0.starts_with('-'));
        let mut sum = terms.remove(0).0;
        for Text(term, _) in terms {
            sum += &term
                .strip_prefix('-')
                .map_or_else(|| format!(" + {term}"), |term| format!(" - {term}"));
        }
        Text(sum, Binding::Sum)
    }

    fn product(&self, mut factors: Vec<Text>) -> Text {
        let mut is_negative = false;
        for Text(factor, binding) in &mut factors {
            if *binding == Binding::Product && factor.starts_with('-') {
                is_negative ^= factor.remove(0) == '-';
            }
        }
        factors.retain(|factor| factor.0 != "1");
        if factors.len() <= 1 && !is_negative {
            return factors.pop().unwrap_or(Text("1".into(), Binding::Atom));
        }
        let factors: Vec<String> =
            factors.into_iter().map(|factor| self.held(factor, Binding::Product)).collect();
        let product = if factors.is_empty() {
            "1".into()
        } else {
            factors.join(self.either(" * ", " \\cdot "))
        };
        Text(format!("{}{product}", if is_negative { "-" } else { "" }), Binding::Product)
    }

    fn power(&self, base: Text, exponent: Text) -> Text {
        let exponent = if self.names.is_latex {
            format!("{{{}}}", exponent.0)
        } else {
            self.held(exponent, Binding::Atom)
        };
        Text(format!("{}^{exponent}", self.held(base, Binding::Atom)), Binding::Power)
    }

    fn binomial(&self, top: &Linear, bottom: &Linear) -> Text {
        let (top, bottom) = (self.linear(top).0, self.linear(bottom).0);
        Text(
            self.either(format!("C({top}, {bottom})"), format!("\\binom{{{top}}}{{{bottom}}}")),
            Binding::Atom,
        )
    }

    fn tuples(&self, tuples: &Tuples) -> Text {
        match tuples {
            Tuples::Product(sizes) => {
                self.product(sizes.iter().map(|size| self.linear(size)).collect())
            }
            Tuples::Pairs(size) => self.binomial(size, &2.into()),
        }
    }

    fn list(&self, sizes: &[Linear]) -> String {
        sizes.iter().map(|size| self.linear(size).0).collect::<Vec<_>>().join(", ")
    }

    fn linear(&self, Linear { terms, offset }: &Linear) -> Text {
        let term = |&(variable, coefficient): &(usize, i64)| {
            self.product(vec![
                self.number(&coefficient.into()),
                Text(self.names.variable(variable), Binding::Atom),
            ])
        };
        self.sum(
            terms
                .iter()
                .map(term)
                .chain((*offset != 0).then(|| self.number(&(*offset).into())))
                .collect(),
        )
    }

    fn polynomial(&self, polynomial: &Polynomial) -> Text {
        let power = |&(symbol, degree): &(Symbol, i64)| match Text(
            self.names.symbol(symbol),
            Binding::Atom,
        ) {
            symbol if degree == 1 => symbol,
            symbol => self.power(symbol, self.number(&degree.into())),
        };
        let terms = polynomial.terms().map(|(monomial, weight)| {
            self.product(
                [self.number(weight)].into_iter().chain(monomial.iter().map(power)).collect(),
            )
        });
        self.sum(terms.collect())
    }

    fn number(&self, weight: &Weight) -> Text {
        let mut text = weight.to_string();
        if text.contains(['/', 'e']) {
            let (sign, size) = (if weight.is_negative() { "-" } else { "" }, weight.abs());
            let (top, bottom) = (size.numerator(), size.denominator());
            text = self.either(
                format!("{sign}{top}/{bottom}"),
                format!("{sign}\\frac{{{top}}}{{{bottom}}}"),
            );
        }
        let binding =
            if text.contains(['-', '/', '\\']) { Binding::Product } else { Binding::Atom };
        Text(text, binding)
    }
}
