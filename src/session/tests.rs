use super::*;
impl Session {
    pub fn sample() -> Self {
        let means = Means {
            engine: crate::solver::Engine::cpu(Some(1)).unwrap(),
            budget: 1 << 26,
            cache_folder: None,
        };
        Self::new(&crate::scenario::sample_world(10.0), means, Setup::default()).unwrap()
    }
}
