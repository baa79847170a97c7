namespace ModelDsl.Benchmarks.Solving;

/// <summary>The settings among which Ipopt's best is sought. Its linear solver's ordering matters most.</summary>
internal static class IpoptSettings
{
    public static (string Name, Solver.IpoptChoice Solver)[] All { get; } =
    [
        ("QAMD ordering", Solver.Ipopt),
        ("QAMD ordering, adaptive barrier", Solver.Ipopt.WithOption("mu_strategy", "adaptive")),
        ("QAMD ordering, no forced refinement", Solver.Ipopt.WithOption("min_refinement_steps", 0).WithOption("mumps_mem_percent", 50)),
        ("QAMD ordering, no multiplier estimate", Solver.Ipopt.WithOption("min_refinement_steps", 0).WithOption("mumps_mem_percent", 50).WithOption("constr_mult_init_max", 0.0)),
        ("AMD ordering", Solver.Ipopt.WithOption("mumps_pivot_order", 0)),
    ];
}
