namespace ModelDsl.Optimization;

/// <summary>
/// One link in a scenario's chain. Its rows and its share of the objective depend only on its columns: its controls,
/// its states and some border variables, in that order. Its first rows are defects, F(columns) - next states = 0,
/// whose -1 entries are not stored. The rest are constraints.
/// </summary>
internal sealed class Stage
{
    /// <summary>The number of variables that the stage is free to choose.</summary>
    public required int Controls { get; init; }

    /// <summary>The number of variables that the defects of the stage before it determine.</summary>
    public required int States { get; init; }

    /// <summary>The border variables among its columns, ascending, counted from the start of the border.</summary>
    public required int[] Touches { get; init; }

    public required int Defects { get; init; }

    public required int Constraints { get; init; }

    public int Own => Controls + States;

    public int Width => Own + Touches.Length;

    public int Rows => Defects + Constraints;

    /// <summary>The index of each column among the scenario's variables.</summary>
    public int[] Columns { get; set; } = [];

    public int FirstVariable { get; set; }

    /// <summary>The index of the first state of the next stage.</summary>
    public int FirstNext { get; set; }

    public int FirstRow { get; set; }

    /// <summary>Where its Jacobian begins: dense, by rows, with the gradient of the objective as one more row.</summary>
    public int JacobianOffset { get; set; }

    /// <summary>Where its Hessian begins: the lower triangle, by rows.</summary>
    public int HessianOffset { get; set; }

    public static int Triangle(int size) => checked((int)((long)size * (size + 1) / 2));
}
