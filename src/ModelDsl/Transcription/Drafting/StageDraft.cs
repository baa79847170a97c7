using ModelDsl.Dynamics;
using ModelDsl.Numerics;

namespace ModelDsl.Transcription;

/// <summary>A row of the program: a sum of variables and of the values of functions.</summary>
internal sealed class RowDraft(Key key, Bounds bounds)
{
    public Key Key => key;

    public Bounds Bounds => bounds;

    /// <summary>For a defect, the next stage's variable that the row equals.</summary>
    public Decision? Defines { get; init; }

    /// <summary>Whether it is one of the equations that determine its stage's interior.</summary>
    public bool IsCondensed { get; init; }

    public List<Affine> Linear { get; } = [];

    /// <summary>Its index among a scenario's rows, once the layout is known.</summary>
    public int Index { get; set; }
}

/// <summary>A function that a stage evaluates, its arguments, and the rows that take multiples of its values.</summary>
/// <param name="Shape">The function.</param>
/// <param name="Argument">Gives each argument, or null for one that stays as the scenario has it.</param>
internal sealed record CallDraft(FunctionShape Shape, Func<int, Affine?> Argument)
{
    public List<(int Value, RowDraft Row, double Factor)> Uses { get; } = [];
}

/// <summary>A stage of the program: a node, and the segment that follows it.</summary>
internal sealed class StageDraft
{
    public RowDraft Objective { get; } = new(default, Bounds.None);

    public List<RowDraft> Rows { get; } = [];

    public List<Decision> Condensed { get; } = [];

    public List<CallDraft> Calls { get; } = [];

    /// <summary>Quantities at the node, which become one call.</summary>
    public List<(int Quantity, RowDraft Row, double Factor)> NodeUses { get; } = [];

    /// <summary>Adds a multiple of the integral of an integrand across the segment to a row.</summary>
    public Action<int, RowDraft, double>? AddIntegral { get; set; }

    public RowDraft Add(RowDraft row)
    {
        Rows.Add(row);
        return row;
    }

    /// <summary>Condenses a variable, and returns the row whose sum it equals.</summary>
    public RowDraft Define(Decision variable)
    {
        Condensed.Add(variable);
        var row = Add(new(variable.Key, default) { IsCondensed = true });
        row.Linear.Add(-1 * (Affine)variable);
        return row;
    }

    public RowDraft AddDefect(Decision next) => Add(new(next.Key, default) { Defines = next });

    /// <summary>Adds weight * left * right to a row. The weight must not be a variable.</summary>
    public void AddProduct(ProductShape product, RowDraft row, Affine weight, Affine left, Affine right) =>
        Call(product, argument => (argument - product.Reads[0]) switch
            {
                0 => weight,
                1 => left,
                _ => right,
            })
            .Uses.Add((0, row, 1));

    public CallDraft Call(FunctionShape shape, Func<int, Affine?> argument)
    {
        Calls.Add(new(shape, argument));
        return Calls[^1];
    }
}
