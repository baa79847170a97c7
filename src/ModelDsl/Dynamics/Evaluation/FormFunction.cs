using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>Linear forms whose quantities are all taken at one point.</summary>
internal sealed unsafe class FormFunction<T>
    where T : unmanaged, ILanes<T>
{
    private readonly PointFunction<T> function;
    private readonly (int Form, int Row, double Factor)[] parts;
    private readonly double[] constants;
    private readonly T* rows;

    public FormFunction(LinearForm[] forms, Workspace<T> workspace)
    {
        int[] quantities = [.. forms.SelectMany(form => form.Parts).Select(part => part.Sample.Quantity).Distinct().Order()];
        parts =
        [
            .. forms.SelectMany(
                (form, index) => form.Parts.Select(part => (index, Array.BinarySearch(quantities, part.Sample.Quantity), part.Factor))
            ),
        ];
        constants = [.. forms.Select(form => form.Constant)];
        function = new(new PointShape(workspace.Arguments, equations: false, quantities, along: true), workspace);
        rows = workspace.Allocate(quantities.Length);
    }

    public void SetParameters() => function.SetParameters();

    public void SetControls() => function.SetControls(derivatives: false);

    [MethodImpl(Jit.Hot)]
    public void Evaluate(double fraction, T* point, T* values)
    {
        function.Values(fraction, point, rows);
        for (int form = 0; form < constants.Length; form++)
            values[form] = T.Broadcast(constants[form]);
        foreach (var (form, row, factor) in parts)
            values[form] = T.MultiplyAdd(T.Broadcast(factor), rows[row], values[form]);
    }
}
