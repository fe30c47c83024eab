// What the sections of plans and of uncertainty share. A folder's scripts have one scope.

const { format, theme } = resiplant;

const METRICS = {
  psi: "Design-stage index Ψ",
  sri: "Safety resilience index",
  lowest_performance: "Lowest performance",
  lowest_functionality: "Lowest functionality",
  production_resilience: "Production resilience",
};
