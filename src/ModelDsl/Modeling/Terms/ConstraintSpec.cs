using static System.FormattableString;

namespace ModelDsl.Modeling;

/// <summary>Min &lt;= form &lt;= Max: in every scenario, unless it has a chance or a risk measure.</summary>
internal sealed record ConstraintSpec
{
    public ConstraintSpec(LinearForm form, double min, double max)
    {
        Form = form;
        Min = min;
        Max = max;
        if (!(min <= max) || double.IsPositiveInfinity(min) || double.IsNegativeInfinity(max))
            throw new ProblemException(Invariant($"No value of {form} lies between {min} and {max}."));
    }

    public LinearForm Form { get; init; }

    public double Min { get; init; }

    public double Max { get; init; }

    /// <summary>For a soft limit, the cost of each unit by which it is exceeded.</summary>
    public double? Penalty { get; init; }

    /// <summary>For a limit that some scenarios may break.</summary>
    public Chance? Chance { get; init; }

    /// <summary>For a limit on a measure of the form across the scenarios, in place of its value in each.</summary>
    public Risk? Risk { get; init; }

    /// <summary>
    /// With a chance: how far each scenario may leave the limits, counted over all ranks. It is 0 or a hair below for those
    /// that keep them, and for the others so much that it limits nothing. Null stands for all 0.
    /// </summary>
    public double[]? Allowances { get; init; }

    /// <summary>While the scenarios of a chance are being chosen: as a <see cref="Penalty"/>, but outside the risk measure.</summary>
    public double? Price { get; init; }

    public bool IsPath => Form.Parts[0].Sample.Moment == Moment.Always;

    /// <summary>Whether it is a path constraint for a part of the horizon only: a window, or a phase.</summary>
    public bool IsWindowed => IsPath && Form.Parts[0].Sample is { HasWindow: true } or { Phase: not null };

    public bool HasRates => Form.Parts.Any(part => part.Sample.IsRate);

    /// <summary>Whether no scenario may break it.</summary>
    public bool IsStrict => Penalty is null && Chance is null && Risk is null;

    /// <summary>All but the form that decides its rows.</summary>
    public double[] Numbers => [Min, Max, Penalty ?? -1, Chance?.Probability ?? -1, Price ?? -1, .. Risk?.Numbers ?? [-1]];

    /// <summary>Whether a scenario, counted over all ranks, must keep the limits.</summary>
    public bool Binds(int scenario) => Penalty is null && Risk is null && AllowanceOf(scenario) <= 0;

    public double AllowanceOf(int scenario) => Allowances?[scenario] ?? 0;

    /// <summary>How far a value of the form lies outside the limits; negative inside.</summary>
    public double Excess(double value) => Math.Max(Min - value, value - Max);

    public override string ToString() =>
        Invariant(
            Min == Max ? $"{Form} = {Min}"
            : double.IsInfinity(Min) ? $"{Form} <= {Max}"
            : double.IsInfinity(Max) ? $"{Form} >= {Min}"
            : (FormattableString)$"{Min} <= {Form} <= {Max}"
        )
        + Form.Parts[0].Sample.Place
        + (Chance is null ? "" : Invariant($" with probability {Chance.Probability}"))
        + (Risk is null ? "" : $" under {Risk}");
}
