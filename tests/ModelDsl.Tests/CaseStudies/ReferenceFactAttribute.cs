namespace ModelDsl.Tests.CaseStudies;

/// <summary>A test that is reported as skipped where a file of the <see cref="ReferenceData"/> is absent.</summary>
public sealed class ReferenceFactAttribute : FactAttribute
{
    public ReferenceFactAttribute(string file)
    {
        if (!File.Exists(Path.Combine(ReferenceData.Folder, file)))
            Skip = $"{file} is not in {ReferenceData.Folder}: name its folder in {ReferenceData.Variable}.";
    }
}
