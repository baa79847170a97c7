namespace ModelDsl.Benchmarks.Solving;

/// <summary>The settings among which Ipopt's best is sought. Its linear solver's ordering matters most.</summary>
internal static class IpoptSettings
{
    private static readonly Solver.IpoptChoice Adaptive = Solver.Ipopt.WithOption("mu_strategy", "adaptive");
    private static readonly Solver.IpoptChoice Lean = Adaptive.WithOption("min_refinement_steps", 0).WithOption("mumps_mem_percent", 50);

    public static (string Name, Solver.IpoptChoice Solver)[] All { get; } =
    [
        ("as ModelDsl sets it up", Solver.Ipopt),
        ("adaptive barrier", Adaptive),
        ("that, with no forced refinement", Lean),
        ("that, with no multiplier estimate", Lean.WithOption("constr_mult_init_max", 0.0)),
        ("that, with Mehrotra's probing", Lean.WithOption("constr_mult_init_max", 0.0).WithOption("mu_oracle", "probing")),
    ];
}
