//! The least of many numbers that keep changing.

/// A binary tree in a list: node `n` holds the lesser of nodes `2n` and `2n + 1`, so node 1 holds
/// the least of all. The numbers themselves fill the second half. None is negative.
pub struct Tournament {
    nodes: Vec<u64>,
    /// A node is a number whose last bits have given way to its index, so that one comparison orders
    /// by both: the bits of a positive number sort as the number does. Numbers that agree to about
    /// nine digits thus count as equal.
    index_bits: u64,
}

impl Tournament {
    pub fn new(numbers: impl ExactSizeIterator<Item = f64>) -> Self {
        // A full tree has the same depth everywhere, which the processor can foresee.
        let count = numbers.len().next_power_of_two();
        let mut tree = Self {
            nodes: vec![u64::MAX; 2 * count],
            index_bits: count as u64 - 1,
        };
        for (index, number) in numbers.enumerate() {
            tree.nodes[count + index] = tree.entry(index, number);
        }
        for node in (1..count).rev() {
            tree.nodes[node] = tree.nodes[2 * node].min(tree.nodes[2 * node + 1]);
        }
        tree
    }

    fn entry(&self, index: usize, number: f64) -> u64 {
        number.to_bits() & !self.index_bits | index as u64
    }

    /// The index of the least number, or of the first of several, unless it is above `most`.
    pub fn least_up_to(&self, most: f64) -> Option<usize> {
        let least = self.nodes[1];
        if f64::from_bits(least & !self.index_bits) <= most {
            Some((least & self.index_bits) as usize)
        } else {
            None
        }
    }

    pub fn set(&mut self, index: usize, number: f64) {
        let mut node = self.nodes.len() / 2 + index;
        let mut least = self.entry(index, number);
        while node > 0 {
            self.nodes[node] = least;
            least = least.min(self.nodes[node ^ 1]);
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
        fn it_agrees_with_a_plain_search(
            mut numbers in vec(0..9_u8, 1..40),
            changes in vec((0..40_usize, 0..9_u8), 1..60),
        ) {
            let mut tournament = Tournament::new(numbers.iter().map(|number| f64::from(*number)));
            for (index, number) in changes {
                let index = index % numbers.len();
                numbers[index] = number;
                tournament.set(index, number.into());
                let first_least = (0..numbers.len()).min_by_key(|index| numbers[*index]);
                prop_assert_eq!(
                    tournament.least_up_to(2.0),
                    first_least.filter(|index| numbers[*index] <= 2)
                );
            }
        }
    }
}
