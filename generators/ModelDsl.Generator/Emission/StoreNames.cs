using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Differentiation;

namespace ModelDsl.Generator.Emission;

/// <summary>Says in the model's own names what each store of a kernel holds, for the comment beside it.</summary>
internal sealed class StoreNames(KernelDerivatives kernel, IReadOnlyList<string> rowNames, Slots slots, Staging staging)
{
    /// <summary>The function that the Hessian and the reverse products differentiate.</summary>
    private string WeightedSum => rowNames.Count == 1 ? $"weight * {rowNames[0]}" : "weighted sum";

    public string Of(Routine routine, Address target)
    {
        int index = target.Index;
        return target.Buffer switch
        {
            Buffer.Values => rowNames[index],
            Buffer.Jacobian => FirstDerivative(rowNames[kernel.Jacobian[index].Row], kernel.Jacobian[index].Column),
            Buffer.Hessian => SecondDerivative(kernel.Hessian[index]),
            Buffer.Gradient => FirstDerivative(WeightedSum, index),
            Buffer.Product when routine.Name == Staging.Forward => $"{rowNames[index]}, differentiated along the direction",
            Buffer.Product => $"{FirstDerivative(WeightedSum, index)}, differentiated along the direction",
            _ => Hoisted(routine, index),
        };
    }

    private string FirstDerivative(string function, int slot) => $"d({function})/d({slots.Name(slot)})";

    private string SecondDerivative(Entry entry) => $"d2({WeightedSum})/d({slots.Name(entry.Row)})d({slots.Name(entry.Column)})";

    // Most hoisted values have no name of their own, so each is named for the first result that needs it.
    private string Hoisted(Routine routine, int index)
    {
        var (node, firstUser) = staging.Hoisted[index];
        string result = Of(routine, firstUser.Target);
        return node == firstUser.Node ? result : $"part of {result}";
    }
}
