using ModelDsl.Nlp.Ipopt;

namespace ModelDsl.Tests;

/// <summary>A test that is reported as skipped where Ipopt is not installed.</summary>
public sealed class IpoptFactAttribute : FactAttribute
{
    public IpoptFactAttribute()
    {
        if (!IpoptLibrary.IsAvailable) Skip = "Ipopt is not installed: run native/install-ipopt.sh.";
    }
}
