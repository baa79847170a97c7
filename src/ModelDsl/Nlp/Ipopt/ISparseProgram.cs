namespace ModelDsl.Nlp.Ipopt;

/// <summary>A nonlinear program in the flat, sparse form that Ipopt takes. Indices start at 0, and absent bounds are infinite.</summary>
internal interface ISparseProgram
{
    double[] Lower { get; }

    double[] Upper { get; }

    double[] RowLower { get; }

    double[] RowUpper { get; }

    (int[] Rows, int[] Columns) JacobianPattern { get; }

    /// <summary>One triangle of the Hessian. Entries that stand twice are summed.</summary>
    (int[] Rows, int[] Columns) HessianPattern { get; }

    /// <summary>Moves to the point at which the other calls evaluate.</summary>
    void MoveTo(ReadOnlySpan<double> point);

    double Objective();

    void Gradient(Span<double> gradient);

    void Rows(Span<double> rows);

    void Jacobian(Span<double> entries);

    /// <summary>The Hessian of objectiveFactor * objective + multipliers . rows.</summary>
    void Hessian(double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> entries);
}
