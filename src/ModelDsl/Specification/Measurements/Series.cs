namespace ModelDsl.Specification;

/// <summary>One column of measurements, from a file or from memory.</summary>
/// <param name="Role">What it says.</param>
/// <param name="Quantity">The index of the quantity of which it says so.</param>
/// <param name="Values">A finite number for each row, or NaN where there is none.</param>
/// <param name="Error">The exception for the index of a row and a reason.</param>
internal sealed record Series(ColumnRole Role, int Quantity, double[] Values, Func<int, string, ProblemException> Error)
{
    /// <summary>The standard deviations of measured values, if they are given.</summary>
    public Series? Deviations { get; init; }

    public bool Has(int row) => !double.IsNaN(Values[row]);
}
