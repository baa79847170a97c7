using ModelDsl.CompilerServices;
using ModelDsl.Modeling;
using static ModelDsl.QuantityKind;

namespace ModelDsl.Tests.Transcription;

public class VariableLayoutTests
{
    [Fact]
    public void EachRangeHoldsTheQuantitiesOfItsKinds()
    {
        var model = ModelDescriptor.Of(new CoupledMixer());
        var layout = model.Layout;

        void Holds(SlotRange range, params QuantityKind[] kinds)
        {
            int[] all = [.. Enumerable.Range(0, model.Quantities.Count)];
            int[] expected = [.. all.Where(slot => kinds.Contains(model.Quantities[slot].Kind))];
            List<int> visited = [];
            foreach (int slot in range)
                visited.Add(slot);
            Assert.Equal(expected, visited);
            Assert.Equal(expected, range.ToArray());
            Assert.Equal(expected, all.Where(range.Contains));
        }

        Holds(layout.States, State);
        Holds(layout.Algebraics, Algebraic, ImplicitDerivative);
        Holds(layout.Point, Time, State, Algebraic, ImplicitDerivative);
        Holds(layout.Unknowns, State, Algebraic, ImplicitDerivative);
        Holds(layout.Varying, State, Algebraic, ImplicitDerivative, QuantityKind.Control);
        Holds(layout.Jumping, Algebraic, ImplicitDerivative, QuantityKind.Control);
        Holds(layout.Timeless, Parameter, Constant);
        Holds(layout.Expressions, Derivative, Residual, Output);
    }
}
