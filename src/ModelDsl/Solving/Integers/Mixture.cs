using ModelDsl.CompilerServices;

namespace ModelDsl.Solving;

/// <summary>Where the inputs of an original kernel lie among those of a mixed one.</summary>
/// <param name="Modes">With the original's slots.</param>
/// <param name="FirstWeight">The mixed kernel's slot of the first mode's weight.</param>
/// <param name="Places">Its slot of each of the original's.</param>
internal sealed record MixedInputs(Modes Modes, int FirstWeight, int[] Places)
{
    /// <summary>The number of slots that only the mixed kernel has.</summary>
    public int Added { get; init; } = Modes.Count;

    public int Count => Places.Length + Added;
}

/// <summary>How one kernel of a <see cref="ConvexifiedModel"/> is made of the original's.</summary>
/// <remarks>
/// Each row of its Jacobian has the kept entries, then one for each weight. Its Hessian has the kept entries, then for each weight one for
/// each of the <see cref="Columns"/>.
/// </remarks>
internal sealed class Mixture
{
    public Mixture(KernelShape shape, MixedInputs inputs)
    {
        var modes = inputs.Modes;
        Inputs = inputs;
        bool IsKept(int slot) => !modes.Slots.Contains(slot);
        Shape = shape;
        IsMixed = !shape.Reads.All(IsKept);
        Terms = IsMixed ? modes.Count : 1;
        var byRow = Enumerable
            .Range(0, shape.JacobianRows.Length)
            .Where(entry => IsKept(shape.JacobianColumns[entry]))
            .ToLookup(entry => shape.JacobianRows[entry]);
        KeptSlopes = [.. Enumerable.Range(0, shape.Rows).Select(row => byRow[row].ToArray())];
        KeptCurvatures =
        [
            .. Enumerable
                .Range(0, shape.HessianRows.Length)
                .Where(entry => IsKept(shape.HessianRows[entry]) && IsKept(shape.HessianColumns[entry])),
        ];
        Columns = [.. shape.JacobianColumns.Where(IsKept).Distinct().Order()];
        ColumnOf = Array.ConvertAll(shape.JacobianColumns, column => Array.BinarySearch(Columns, column));
        ResultLength = Math.Max(inputs.Places.Length, Math.Max(shape.JacobianRows.Length, shape.HessianRows.Length));
        WorkLength = Terms * (1 + shape.WorkLength) + 2 * inputs.Places.Length + shape.Rows + ResultLength;
    }

    public MixedInputs Inputs { get; }

    /// <summary>The original's.</summary>
    public KernelShape Shape { get; }

    /// <summary>Whether it reads a control that has modes. If not, it has one term, of weight 1.</summary>
    public bool IsMixed { get; }

    public int Terms { get; }

    /// <summary>By row, the original's entries whose column is no such control.</summary>
    public int[][] KeptSlopes { get; }

    public int[] KeptCurvatures { get; }

    /// <summary>The original's slots that have a kept slope.</summary>
    public int[] Columns { get; }

    /// <summary>For each of the original's slopes that is kept, its place among the <see cref="Columns"/>.</summary>
    public int[] ColumnOf { get; }

    /// <summary>The longest derivative that the original writes.</summary>
    public int ResultLength { get; }

    public int WorkLength { get; }

    /// <summary>The shape of the mixed kernel.</summary>
    public KernelShape Widened()
    {
        int[] places = Inputs.Places,
            weights = IsMixed ? [.. Enumerable.Range(Inputs.FirstWeight, Terms)] : [];
        (int Row, int Column)[] curvatures =
        [
            .. KeptCurvatures.Select(entry => (places[Shape.HessianRows[entry]], places[Shape.HessianColumns[entry]])),
            .. from weight in weights from column in Columns select (Math.Max(weight, places[column]), Math.Min(weight, places[column])),
        ];
        (int Row, int Column)[] slopes =
        [
            .. from row in Enumerable.Range(0, Shape.Rows)
            from column in KeptSlopes[row].Select(entry => places[Shape.JacobianColumns[entry]]).Concat(weights)
            select (row, column),
        ];
        return new()
        {
            Rows = Shape.Rows,
            WorkLength = WorkLength,
            Reads = [.. Shape.Reads.Except(Inputs.Modes.Slots).Select(slot => places[slot]).Concat(weights).Order()],
            JacobianRows = [.. slopes.Select(entry => entry.Row)],
            JacobianColumns = [.. slopes.Select(entry => entry.Column)],
            HessianRows = [.. curvatures.Select(entry => entry.Row)],
            HessianColumns = [.. curvatures.Select(entry => entry.Column)],
            ParameterOperations = Terms * Shape.ParameterOperations,
            ControlOperations = Terms * Shape.ControlOperations,
            ValueOperations = Terms * Shape.ValueOperations,
            JacobianOperations = Terms * Shape.JacobianOperations,
            HessianOperations = Terms * (Shape.HessianOperations + Shape.JacobianOperations),
        };
    }
}
