using ModelDsl.Numerics;

namespace ModelDsl.Nlp;

/// <summary>
/// One link in a scenario's chain. Its rows and its share of the objective depend only on its columns: its controls,
/// its states, some border variables and its interior, in that order. Its rows are defects, F(columns) - next states = 0,
/// whose -1 entries are not stored; then constraints; then as many equations as determine the interior; then the objective.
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

    /// <summary>The number of collocation and algebraic variables.</summary>
    public int Condensed { get; init; }

    /// <summary>
    /// In a program with interiors or a sparse factorization, the entries of the Jacobian and of the Hessian's lower triangle, in the
    /// order of their values. In others both are dense, by rows.
    /// </summary>
    public (Entry[] Jacobian, Entry[] Hessian)? Sparse { get; set; }

    public int Own => Controls + States;

    /// <summary>The number of columns before the interior.</summary>
    public int Width => Own + Touches.Length;

    /// <summary>The number of defects and constraints.</summary>
    public int Rows => Defects + Constraints;

    public int ObjectiveRow => Rows + Condensed;

    /// <summary>The index among the scenario's variables of each column before the interior.</summary>
    public int[] Columns { get; set; } = [];

    public int FirstVariable { get; set; }

    /// <summary>The index of the first state of the next stage.</summary>
    public int FirstNext { get; set; }

    public int FirstRow { get; set; }

    public int FirstCondensed { get; set; }

    public int FirstCondensedRow { get; set; }

    /// <summary>Where the stage's values begin.</summary>
    public (int Jacobian, int Hessian) Offsets { get; set; }

    /// <summary>Where its values begin in dense matrices without the interior.</summary>
    public (int Jacobian, int Hessian) DenseOffsets { get; set; }

    public (int Jacobian, int Hessian) DenseLengths => (checked((Rows + 1) * Width), Triangle(Width));

    public (int Jacobian, int Hessian) Lengths => Sparse is var (jacobian, hessian) ? (jacobian.Length, hessian.Length) : DenseLengths;

    public IEnumerable<Entry> JacobianEntries =>
        Sparse?.Jacobian ?? Enumerable.Range(0, DenseLengths.Jacobian).Select(i => new Entry(i / Width, i % Width, i));

    public IEnumerable<Entry> HessianEntries =>
        Sparse?.Hessian
        ?? Enumerable.Range(0, Width).SelectMany(i => Enumerable.Range(0, i + 1).Select(j => new Entry(i, j, Triangle(i) + j)));

    public static int Triangle(int size) => checked((int)((long)size * (size + 1) / 2));

    /// <summary>Whether both store their values alike.</summary>
    public bool HasEntriesOf(Stage other) =>
        (Width, Rows, Condensed) == (other.Width, other.Rows, other.Condensed)
        && (
            Sparse == other.Sparse
            || (JacobianEntries.SequenceEqual(other.JacobianEntries) && HessianEntries.SequenceEqual(other.HessianEntries))
        );

    public int VariableOf(int column) => column < Width ? Columns[column] : FirstCondensed + column - Width;

    /// <summary>The index of a row among the scenario's rows.</summary>
    public int RowOf(int row) =>
        row < Rows ? FirstRow + row
        : row < ObjectiveRow ? FirstCondensedRow + row - Rows
        : BlockLayout.Objective;
}
