using ModelDsl.Numerics;
using ModelDsl.Solving;

namespace ModelDsl.Tests.Optimization;

public sealed class CompileAheadTests
{
    /// <summary>Its thread keeps quiet about errors, so a type that it cannot compile would only show as a slower first solve.</summary>
    [Fact]
    public void EveryMethodThatItChoosesCompiles() => Assert.InRange(CompileAhead.Compile<Lanes1, Lanes4>(), 300, 3000);
}
