/// A tour as an array: any city's place is one look-up, and a flip reverses the shorter side.
pub(super) struct Ring {
    order: Vec<u32>,
    /// The inverse of `order`.
    place: Vec<u32>,
}

/// A stretch of places that was reversed. Reversing it again undoes that.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    first: u32,
    pub(super) len: u32,
}

impl Ring {
    /// The tour 0, 1, 2, …
    pub(super) fn new(cities: usize) -> Self {
        let order: Vec<u32> = (0..cities as u32).collect();
        Self { place: order.clone(), order }
    }

    #[inline]
    pub(super) fn place(&self, city: u32) -> u32 {
        self.place[city as usize]
    }

    #[inline]
    pub(super) fn next(&self, city: u32) -> u32 {
        *self.order.get(self.place(city) as usize + 1).unwrap_or(&self.order[0])
    }

    /// A 2-opt move, in whichever direction the array runs.
    ///
    /// ```text
    ///   … a─b … c─d …   →   … a─c … b─d …
    /// ```
    pub(super) fn flip(&mut self, [a, b, c, d]: [u32; 4]) -> Stretch {
        let count = self.order.len() as u32;
        let [before, first, last, after] =
            if self.next(a) == b { [a, b, c, d] } else { [d, c, b, a] };
        debug_assert!(self.next(before) == first && self.next(last) == after);
        let (from, to) = (self.place(first), self.place(last));
        let len = if to >= from { to - from + 1 } else { to + count - from + 1 };
        let stretch = if 2 * len <= count {
            Stretch { first: from, len }
        } else {
            Stretch { first: self.place(after), len: count - len }
        };
        self.reverse(stretch);
        stretch
    }

    pub(super) fn reverse(&mut self, Stretch { first, len }: Stretch) {
        let (order, place) = (&mut self.order[..], &mut self.place[..]);
        let (mut first, mut len) = (first as usize, len as usize);
        if first + len > order.len() {
            // Swap across the array's end until what is left lies on one side of it.
            let (tail, head) = (order.len() - first, first + len - order.len());
            let pairs = tail.min(head);
            for step in 0..pairs {
                let (left, right) = (first + step, head - 1 - step);
                order.swap(left, right);
                place[order[left] as usize] = left as u32;
                place[order[right] as usize] = right as u32;
            }
            first = if tail > head { first + pairs } else { 0 };
            len -= 2 * pairs;
        }
        let stretch = &mut order[first..first + len];
        stretch.reverse();
        for (&city, new_place) in stretch.iter().zip(first as u32..) {
            place[city as usize] = new_place;
        }
    }
}
