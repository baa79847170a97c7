namespace ModelDsl.Tests;

/// <inheritdoc cref="IpoptFactAttribute"/>
public sealed class IpoptTheoryAttribute : TheoryAttribute
{
    public IpoptTheoryAttribute() => Skip = new IpoptFactAttribute().Skip;
}
