//! The least of many numbers that keep changing.

/// A binary tree in a list: node `n` holds the lesser of nodes `2n` and `2n + 1`, so node 1 holds
/// the least of all. The numbers themselves fill the second half. None is negative.
pub struct Tournament(Vec<u128>);

/// A number above its index, so that one comparison orders by both. The bits of a positive number
/// sort as the number does.
fn entry(index: usize, number: f64) -> u128 {
    u128::from(number.to_bits()) << 64 | index as u128
}

impl Tournament {
    pub fn new(numbers: impl ExactSizeIterator<Item = f64>) -> Self {
        let count = numbers.len();
        let mut nodes = vec![u128::MAX; count];
        nodes.extend(
            numbers
                .enumerate()
                .map(|(index, number)| entry(index, number)),
        );
        for node in (1..count).rev() {
            nodes[node] = nodes[2 * node].min(nodes[2 * node + 1]);
        }
        Self(nodes)
    }

    /// The index of the least number, or of the first of several, unless it is above `most`.
    pub fn least_up_to(&self, most: f64) -> Option<usize> {
        let least = *self.0.get(1)?;
        let number = f64::from_bits((least >> 64) as u64);
        if number <= most {
            Some(least as u64 as usize)
        } else {
            None
        }
    }

    pub fn set(&mut self, index: usize, number: f64) {
        let mut node = self.0.len() / 2 + index;
        let mut least = entry(index, number);
        while node > 0 && self.0[node] != least {
            self.0[node] = least;
            least = least.min(self.0[node ^ 1]);
            node /= 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::seed::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn it_agrees_with_a_plain_search(mut numbers in vec(0..9_u8, 1..40), changes in vec((0..40_usize, 0..9_u8), 1..60)) {
            let mut tournament = Tournament::new(numbers.iter().map(|number| f64::from(*number)));
            for (index, number) in changes {
                let index = index % numbers.len();
                numbers[index] = number;
                tournament.set(index, number.into());
                let first_least = (0..numbers.len()).min_by_key(|index| numbers[*index]);
                prop_assert_eq!(tournament.least_up_to(2.0), first_least.filter(|index| numbers[*index] <= 2));
            }
        }
    }
}
