namespace ModelDsl.Modeling;

/// <summary>Min &lt;= form &lt;= Max, in every scenario.</summary>
internal sealed class ConstraintSpec
{
    public ConstraintSpec(LinearForm form, double min, double max)
    {
        Form = form;
        Min = min;
        Max = max;
        if (!(min <= max) || double.IsPositiveInfinity(min) || double.IsNegativeInfinity(max))
            throw new ProblemException(FormattableString.Invariant($"No value of {form} lies between {min} and {max}."));
    }

    public LinearForm Form { get; }

    public double Min { get; }

    public double Max { get; }

    /// <summary>For a soft limit, the cost of each unit by which it is exceeded.</summary>
    public double? Penalty { get; init; }

    public bool IsPath => Form.Parts[0].Sample.Moment == Moment.Always;

    public override string ToString() =>
        FormattableString.Invariant(
            Min == Max ? $"{Form} = {Min}"
            : double.IsInfinity(Min) ? $"{Form} <= {Max}"
            : double.IsInfinity(Max) ? $"{Form} >= {Min}"
            : (FormattableString)$"{Min} <= {Form} <= {Max}"
        );
}
