using System.Text;

namespace ModelDsl.Nlp.Ipopt;

/// <summary>Sets the options of one native problem.</summary>
internal sealed unsafe class IpoptOptions(IpoptApi api, nint problem)
{
    public const string BoundRelaxation = "bound_relax_factor";

    private const double WarmMarginShare = 1e-6;

    private static readonly string[] WarmStartMargins =
    [
        "warm_start_bound_push",
        "warm_start_bound_frac",
        "warm_start_slack_bound_push",
        "warm_start_slack_bound_frac",
        "warm_start_mult_bound_push",
    ];

    public void Apply(IpoptSettings settings)
    {
        Set("print_level", 0);
        Set("sb", "yes");
        Set("option_file_name", "");

        // Ipopt prints its objections to an option until a solve has read the print level. A solve without a point reads it and returns.
        api.IpoptSolve(problem, null, null, null, null, null, null, 0);

        // The default ordering can stall on collocation programs, and MUMPS' own scaling costs many times the factorization.
        // A build without MUMPS lacks these options.
        TrySet("mumps_pivot_order", 6);
        TrySet("mumps_permuting_scaling", 0);
        TrySet("mumps_scaling", 0);

        Set(BoundRelaxation, 0.0);
        Set("tol", settings.Tolerance);
        Set("max_iter", settings.MaxIterations);
        if (settings.LimitedMemory)
            Set("hessian_approximation", "limited-memory");
        if (settings.WarmStart is not null)
        {
            Set("warm_start_init_point", "yes");
            Set("mu_init", settings.Tolerance);

            // A push off a bound, times that bound's multiplier, counts as complementarity. It must not make an optimum fail the test.
            foreach (string margin in WarmStartMargins)
                Set(margin, WarmMarginShare * settings.Tolerance);
        }

        foreach (var (name, value) in settings.Options ?? Enumerable.Empty<KeyValuePair<string, object>>())
            Set(name, value);
    }

    private static byte[] Terminated(string text) => Encoding.UTF8.GetBytes(text + '\0');

    private void Set(string name, object? value)
    {
        if (TrySet(name, value))
            return;
        throw new ProblemException(
            FormattableString.Invariant($"Ipopt refuses the option '{name}' with the {value?.GetType().Name ?? "null"} value '{value}'. ")
                + "Either it has no such option, or the value is out of range or not of the option's type: string, int or double."
        );
    }

    private bool TrySet(string name, object? value)
    {
        fixed (
            byte* key = Terminated(name),
                text = Terminated(value as string ?? "")
        )
        {
            return !name.Contains('\0')
                && value switch
                {
                    string word => !word.Contains('\0') && api.AddIpoptStrOption(problem, key, text) != 0,
                    int whole => api.AddIpoptIntOption(problem, key, whole) != 0 || api.AddIpoptNumOption(problem, key, whole) != 0,
                    double real => double.IsFinite(real) && api.AddIpoptNumOption(problem, key, real) != 0,
                    _ => false,
                };
        }
    }
}
