using System.Collections.Immutable;
using ModelDsl.Nlp;
using ModelDsl.Nlp.Ipopt;
using ModelDsl.Nlp.Sqp;

namespace ModelDsl;

/// <summary>A solver for the nonlinear program.</summary>
public class Solver
{
    private readonly string name;

    private protected Solver(NlpAlgorithm algorithm, string name) => (Algorithm, this.name) = (algorithm, name);

    /// <summary>The default: a primal-dual interior-point method in managed code, on vector lanes and threads.</summary>
    public static Solver InteriorPoint { get; } = new(NlpAlgorithm.InteriorPoint, nameof(InteriorPoint));

    /// <summary>
    /// The default solver, with a Hessian that leaves out the curvature of the dynamics and the constraints wherever its steps converge.
    /// That suits a cost that is a sum of squares. The last steps and the certificate are exact.
    /// </summary>
    public static Solver GaussNewton { get; } = new(NlpAlgorithm.InteriorPoint, nameof(GaussNewton));

    /// <summary>Ipopt with exact second derivatives, on the same program. It needs the native library.</summary>
    public static IpoptChoice Ipopt { get; } = new(new());

    /// <summary>Sequential quadratic programming with exact second derivatives. The interior-point method solves its subproblems.</summary>
    public static SqpChoice Sqp { get; } = new(new(IsFeasible: false));

    /// <summary>
    /// Sequential quadratic programming in which no defect or residual changes its sign, and an inequality that holds keeps holding,
    /// until a subproblem has no solution or the steps, scales or nodes change.
    /// </summary>
    public static SqpChoice FeasibleSqp { get; } = new(new(IsFeasible: true));

    internal NlpAlgorithm Algorithm { get; }

    /// <summary>Its name, with the choices that were made.</summary>
    public override string ToString() => name;

    /// <summary>A variant of sequential quadratic programming.</summary>
    public sealed class SqpChoice : Solver
    {
        internal SqpChoice(SqpSettings variant)
            : base(variant, (variant.IsFeasible ? nameof(FeasibleSqp) : nameof(Sqp)) + (variant.IsQuasiNewton ? " with BFGS" : "")) =>
            Variant = variant;

        private SqpSettings Variant { get; }

        /// <summary>
        /// With quasi-Newton updates in place of the exact Hessian: damped BFGS for each interval of each scenario, and a sparse update
        /// for large blocks.
        /// </summary>
        public SqpChoice WithBfgs() => new(Variant with { IsQuasiNewton = true });
    }

    /// <summary>Ipopt and its settings. Each call returns a new choice.</summary>
    public sealed class IpoptChoice : Solver
    {
        private readonly IpoptSettings settings;

        internal IpoptChoice(IpoptSettings settings)
            : base(settings, NameOf(settings)) => this.settings = settings;

        /// <summary>Whether the native library can be loaded.</summary>
        [System.Diagnostics.CodeAnalysis.SuppressMessage("Performance", "CA1822", Justification = "It reads as Solver.Ipopt.IsAvailable.")]
        public bool IsAvailable => IpoptLibrary.IsAvailable;

        /// <summary>With quasi-Newton updates in place of the exact Hessian.</summary>
        public IpoptChoice WithLimitedMemory() => new(settings with { LimitedMemory = true });

        /// <summary>With one of Ipopt's own options, which overrules what ModelDsl sets.</summary>
        public IpoptChoice WithOption(string name, string value) => With(name, value);

        /// <inheritdoc cref="WithOption(string, string)"/>
        public IpoptChoice WithOption(string name, int value) => With(name, value);

        /// <inheritdoc cref="WithOption(string, string)"/>
        public IpoptChoice WithOption(string name, double value) => With(name, value);

        private static string NameOf(IpoptSettings settings) =>
            nameof(Ipopt)
            + (settings.LimitedMemory ? " with limited memory" : "")
            + string.Concat(settings.Options?.Select(option => FormattableString.Invariant($", {option.Key}={option.Value}")) ?? []);

        private IpoptChoice With(string name, object value)
        {
            ArgumentNullException.ThrowIfNull(name);
            ArgumentNullException.ThrowIfNull(value);
            return new(
                settings with
                {
                    Options = (
                        settings.Options?.ToImmutableSortedDictionary(StringComparer.Ordinal)
                        ?? ImmutableSortedDictionary.Create<string, object>(StringComparer.Ordinal)
                    ).SetItem(name, value),
                }
            );
        }
    }
}
