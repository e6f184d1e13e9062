//! Compares a weighted sum of literals with zero, by binary addition.
//!
//! Trusted: a checked refutation that speaks of costs compares them with these gates.

use super::{Circuit, Lit};
use crate::base::Map;

impl Circuit<'_> {
    /// Returns two literals, which say that the weights of the true literals add up to less than zero, and to
    /// more than zero.
    pub(crate) fn sign_of_sum(&mut self, summands: impl IntoIterator<Item = (i64, Lit)>) -> [Lit; 2] {
        // Equal literals are merged first, so that what two costs have in common cancels out.
        let mut weights: Map<Lit, i64> = Map::default();
        for (weight, literal) in summands {
            *weights.entry(literal).or_default() += weight;
        }
        let mut gains = Vec::new();
        let mut losses = Vec::new();
        for (literal, weight) in weights {
            self.add_to(if weight > 0 { &mut gains } else { &mut losses }, weight.unsigned_abs(), literal);
        }
        [self.is_less(&gains, &losses), self.is_less(&losses, &gains)]
    }

    /// Adds `weight` to the number with these bits, the lowest first, if `literal` is true.
    fn add_to(&mut self, bits: &mut Vec<Lit>, weight: u64, literal: Lit) {
        let zero = !self.truth();
        let width = bits.len().max((u64::BITS - weight.leading_zeros()) as usize);
        bits.resize(width, zero);
        let mut carry = zero;
        for (position, bit) in bits.iter_mut().enumerate() {
            let addend =
                if weight.checked_shr(position as u32).unwrap_or(0) & 1 == 1 { literal } else { zero };
            let just_one = !self.equal(*bit, addend);
            let carries = vec![self.and(vec![*bit, addend]), self.and(vec![just_one, carry])];
            *bit = !self.equal(just_one, carry);
            carry = self.or(carries);
        }
        if carry != zero {
            bits.push(carry);
        }
    }

    /// Returns a literal that says that the first number is less than the second.
    fn is_less(&mut self, left: &[Lit], right: &[Lit]) -> Lit {
        let zero = !self.truth();
        let mut is_less = zero;
        for position in 0..left.len().max(right.len()) {
            let [left, right] = [left, right].map(|bits| bits.get(position).copied().unwrap_or(zero));
            let is_tie = self.equal(left, right);
            let cases = vec![self.and(vec![!left, right]), self.and(vec![is_tie, is_less])];
            is_less = self.or(cases);
        }
        is_less
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::base::Budget;

    #[test]
    fn each_assignment_gets_the_sign_of_its_sum() {
        let weights = [7, -3, 1, -5, 12, -12, 0, 2];
        let budget = Budget::lasting(Duration::MAX);
        let mut circuit = Circuit::new(&budget);
        let inputs = weights.map(|_| circuit.new_input());
        let signs = circuit.sign_of_sum(weights.into_iter().zip(inputs));
        for assignment in 0..1 << weights.len() {
            let is_true = |index: &usize| assignment >> index & 1 == 1;
            let assumptions: Vec<_> =
                (0..weights.len()).map(|index| inputs[index] ^ !is_true(&index)).collect();
            let sum: i64 = (0..weights.len()).filter(is_true).map(|index| weights[index]).sum();
            assert_eq!(circuit.solve(&assumptions), Ok(true));
            assert_eq!(signs.map(|sign| circuit.value(sign)), [sum < 0, sum > 0]);
        }
    }
}
